"""Subjects and left-out samples, from the options to the data set. The values are simulated."""

import runpy

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import thp_core as thp
from tests.helpers import file, table, transposed
from thp_core.cli.run import run
from thp_core.data.recipe import Recipe
from thp_core.preparing.annotations import informative

PLAIN = table((24, 24))
GENES = list(PLAIN.columns[1:])
PAIRED = PLAIN.assign(patient=[f"p{i}" for i in range(24)] * 2)
TWICE = PLAIN.assign(patient=[f"p{i // 2}" for i in range(48)])


def load(frame, **options):
    return thp.load(file(frame), **options)._record


def notice(data, kind):
    return next((note for note in data.notes if note.kind == kind), None)


def test_pairs_keep_their_values_and_are_named_in_the_methods():
    data = load(PAIRED, subject="patient")
    assert data.subjects == {group: [f"p{i}" for i in range(24)] for group in "AB"}
    np.testing.assert_array_equal(data.groups["B"], PLAIN[GENES][24:])
    assert "column patient (24 subjects, 24 of them in more" in notice(data, "subjects").clause


def test_repeats_are_averaged_after_the_logs_and_without_their_gaps():
    frame = TWICE.copy()
    frame.loc["P00", "G0"] = np.nan
    data = load(frame, subject="patient", transform="log2", normalise="none")
    means = np.log2(frame[GENES] + 1).groupby(frame.patient, sort=False).mean()
    np.testing.assert_allclose(np.vstack(list(data.groups.values())), means)
    assert data.samples["A"][:2] == ["P00", "P02"]
    assert not notice(data, "values_filled")


@pytest.mark.parametrize("title", ["patient", "litter", "who"])
def test_a_numeric_subject_column_is_no_gene_group_or_trait(title):
    data = load(PLAIN.assign(**{title: np.arange(48) % 12 + 1}), subject=title)
    assert (data.genes, data.sizes, informative(data)) == (GENES, {"A": 12, "B": 12}, {})


def test_covariates_follow_the_mean():
    frame = table((60,)).assign(
        patient=[f"p{i // 2}" for i in range(60)],
        batch=list("xxxyyy") * 10,
        lab=list("uuuvvv") * 10,
        purity=np.arange(60) ** 2 / 3600,
    )
    data = load(frame, group="subtype", subject="patient", covariates=["batch", "purity"])
    expected = frame.assign(x=frame.batch == "x").groupby("patient", sort=False)[["x", "purity"]]
    means = expected.mean()
    np.testing.assert_allclose(
        data.covariates["A"], (means - means.mean()) / means.std(ddof=0), atol=1e-9
    )
    assert data.annotations["lab"][:3] == ["u", "", "v"]
    assert data.annotations["batch"][:3] == ["x", "", "y"]


def test_a_sample_with_no_subject_is_its_own_even_if_a_subject_has_its_name():
    data = load(PLAIN, subject={"P00": "P02", "P01": "P02", "P03": None, "P04": np.nan})
    assert data.sizes == {"A": 23, "B": 24}
    assert len(set(data.subjects["A"])) == 23


def test_two_samples_join_their_whole_subjects():
    data = load(PAIRED, subject="patient", same_subject=[["P00", "P25"]])
    assert data.sizes == {"A": 23, "B": 23}
    assert data.subjects["A"] == data.subjects["B"]


BARCODES = pd.Index(
    [f"TCGA-A1-{i:04d}-{kind}A" for kind in ("01", "11") for i in range(24)], name="sample"
)


def test_barcodes():
    data = load(PLAIN.set_axis(BARCODES), subject="barcode")
    assert data.subjects["A"] == data.subjects["B"]
    assert data.subjects["A"][1] == "TCGA-A1-0001"


def test_samples_are_left_out_by_name():
    data = load(PLAIN, drop_samples=["P01", "P47"])
    np.testing.assert_array_equal(data.groups["A"], PLAIN[GENES][:24].drop("P01"))
    assert data.sizes == {"A": 23, "B": 23}
    assert notice(data, "samples_left_out").facts["samples"] == ["P01", "P47"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drop_samples": ["P01", "nobody"]}, "no sample nobody to leave out"),
        ({"subject": {"nobody": "a"}}, "no sample nobody to give a subject"),
        ({"same_subject": [["P00", "nobody"]]}, "no sample nobody"),
        ({"same_subject": ["P00", "P01"]}, "samples that go together"),
        ({"subject": "donor"}, "no column 'donor'.*subtype, patient"),
        ({"subject": "barcode"}, "No sample is named by a TCGA barcode"),
        ({"subject": "subtype"}, "cannot also be the groups"),
        ({"subject": ["a", "b"]}, "title of a column"),
        ({"subject": dict.fromkeys(PLAIN.index[:24], "a")}, "counting each subject once"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(thp.DataError, match=message):
        load(PAIRED, group="subtype", **options)


@pytest.mark.parametrize("subject", ["patient", {"P00": "a", "P01": "a"}])
def test_the_options_come_back_from_a_saved_analysis(subject, tmp_path):
    options = {"subject": subject, "same_subject": [["P02", "P03"]], "drop_samples": ["P09"]}
    data = thp.load(file(PAIRED), group="subtype", **options)
    thp.fit(data).test().save(tmp_path / "a.thp")
    opened = thp.open_analysis(tmp_path / "a.thp").fit.data._record
    assert opened.subjects == data._record.subjects
    assert options.items() <= opened.recipe.options().items()
    assert Recipe.of(**opened.recipe.options()).subject == data._record.recipe.subject


def asked(frame, **options):
    question = notice(load(frame, group="subtype", **options), "possible_subjects")
    return question and question.facts["subject"]


RANDOM = np.random.default_rng(0)
BIOPSIES = np.repeat(np.arange(24), [1, 2, 3, 1, 4, 1] * 4)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("donor", [f"d{i // 12}" for i in range(48)]),
        ("litter", np.arange(48) // 12),
        ("Spender", [f"K{i}" for i in range(24)] * 2),
        ("source", [f"K{i}" for i in BIOPSIES]),
    ],
)
def test_where_the_evidence_does_not_decide_the_load_goes_on_with_a_question(title, cells):
    frame = PLAIN.assign(**{title: cells})
    assert asked(frame) == title
    assert not load(frame, group="subtype").subjects
    assert asked(frame, subject="none") is None


@pytest.mark.parametrize(
    "columns",
    [
        {"patient": [f"p{i}" for i in range(48)]},
        {"case": ["yes", "no"] * 24},
        {"patient sex": ["F", "M"] * 24},
        {"age of patient": [str(50 + i // 2) for i in range(48)]},
        {"pT": list("1234") * 12},
        {"batch": [f"b{i // 3}" for i in range(48)]},
        {"replicate": [f"r{i}" for i in range(24)] * 2},
        {"Alter": [str(age) for age in RANDOM.integers(50, 75, 48)]},
        {"seen": [f"2020-01-{i // 2 + 1:02d}" for i in range(48)]},
        {"drug": [f"d{i // 3}" for i in range(48)], "cid": [f"c{i // 3}" for i in range(48)]},
    ],
    ids=min,
)
def test_other_columns_are_not(columns):
    matrix, labels = transposed(PLAIN)
    data = load(matrix, group="subtype", labels=file(labels.assign(**columns), "labels.csv"))
    assert not data.subjects and not notice(data, "possible_subjects")


def test_names_are_asked_about_and_the_warning_names_the_flag():
    matrix, _ = transposed(PLAIN)
    second = matrix.iloc[:, 24:].set_axis(matrix.columns[:24], axis=1)
    files = [file(matrix.iloc[:, :24], "A.csv"), file(second, "B.csv")]
    question = notice(thp.load(files)._record, "possible_subjects")
    assert question.warning and "(--subject 'sample names')" in question.sentence
    subjects = thp.load(files, subject="sample names")._record.subjects
    assert subjects["A"] == subjects["B"]


def test_the_flags_reach_the_script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PLAIN.to_csv("data.csv")
    flags = "--subject-of P00 a --subject-of P01 a --same-subject P02 P03 --drop-sample P09"
    result = CliRunner().invoke(run, ["data.csv", "--out", "out", *flags.split()])
    assert result.exit_code == 0, result.output
    assert thp.open_analysis("out/analysis.thp").fit.data.sizes == {"A": 21, "B": 24}
    script = next((tmp_path / "out").glob("*.py")).read_text()
    assert all(f"{name}=" in script for name in ("subject", "same_subject", "drop_samples"))


def alike(subjects, names=None, genes=60):
    """Two equal groups, in which samples with one number share most of their variance."""
    random, subjects = np.random.default_rng(1), np.asarray(subjects)
    personal = random.normal(size=(subjects.max() + 1, genes))[subjects]
    values = 8 + personal + random.normal(0, 0.5, personal.shape)
    index = pd.Index(names or [f"X{i}" for i in range(len(subjects))], name="sample")
    frame = pd.DataFrame(values.round(4), index).add_prefix("G")
    return frame.assign(subtype=np.repeat(["A", "B"], len(subjects) // 2))


PAIRS = [*range(6)] * 2


@pytest.mark.parametrize(
    ("frame", "subject"),
    [
        (PAIRED, "patient"),
        (TWICE, "patient"),
        (PLAIN.assign(**{"Patient ID": np.arange(48) // 2}), "Patient ID"),
        (TWICE.assign(cage=[f"c{i // 8}" for i in range(48)]), "cage"),
        (PLAIN.set_axis(BARCODES), "barcode"),
        (alike([0, 1, 2, 3] * 2).assign(line=list("wxyz") * 2), "line"),
        (alike(PAIRS, [f"P{i}_{side}" for side in "TN" for i in range(6)]), "sample names"),
    ],
)
def test_found_subjects_are_as_if_named_and_one_option_undoes_them(frame, subject):
    found, named = load(frame, group="subtype"), load(frame, group="subtype", subject=subject)
    assert found.subjects and (found.subjects, found.genes) == (named.subjects, named.genes)
    np.testing.assert_array_equal(found.groups["B"], named.groups["B"])
    told = [note for note in found.notes if note.kind in ("subjects", "possible_subjects")]
    assert len(told) == 1 and "--subject none" in told[0].sentence
    undone = load(frame, group="subtype", subject="none")
    assert not undone.subjects and sum(undone.sizes.values()) == len(frame)


@pytest.mark.parametrize(
    "form",
    ["P0{i}_{side}", "{side}-P0{i}", "P0{i}{side}", "GSM{n}_P0{i}_{side}_S{n}", "{side}_{i}"],
)
def test_pairs_are_found_in_any_part_of_the_names(form):
    sides = np.repeat(["Tumour", "Normal"], 6)
    order = [0, 1, 2, 3, 4, 5, 3, 5, 4, 0, 2, 1]
    names = [form.format(i=i, side=sides[n], n=n + 10) for n, i in enumerate(order)]
    subjects = load(alike(order, names)).subjects
    assert subjects["B"] == [subjects["A"][i] for i in order[6:]]


def test_unrelated_samples_with_replicate_numbers_are_left_alone_unless_the_user_says():
    frame = alike(range(12), [f"{side}_{i}" for side in ("Ctrl", "KO") for i in range(6)])
    data = load(frame)
    assert not data.subjects and not notice(data, "possible_subjects")
    assert load(frame, subject="sample names").subjects["B"] == list("012345")


def test_names_that_spell_out_a_patient_merge_the_repeats():
    names = [f"Patient_{i // 2}_biopsy{i % 2}" for i in range(12)]
    assert load(alike(np.arange(12) // 2, names)).sizes == {"A": 3, "B": 3}


def test_a_covariate_is_not_taken_under_any_name():
    names = [f"P{i}_{side}" for side in "TN" for i in range(6)]
    frame = alike(PAIRS, names).assign(donor=list("uvwxyz") * 2)
    assert not load(frame, group="subtype", covariates=["donor"]).subjects


def test_a_protein_of_the_mouse_is_no_column_of_mice():
    data = load(PLAIN.assign(ALBU_MOUSE=PLAIN.G0.clip(lower=7.5) + 0.01))
    assert not data.subjects and "ALBU_MOUSE" in data.genes


def test_a_litter_that_spans_the_groups_is_offered_as_a_covariate():
    frame = PLAIN.assign(litter=list("uvwx") * 12)
    data = load(frame, group="subtype")
    assert not data.subjects and "--covariate litter" in notice(data, "possible_block").sentence
    assert not notice(load(frame, group="subtype", covariates=["litter"]), "possible_block")


def test_a_blended_column_is_named_and_refused_as_a_trait_with_a_way_out():
    frame = PLAIN.assign(patient=[f"p{i // 3}" for i in range(48)], visit=[0, 7, 28] * 16)
    data = thp.load(file(frame), group="subtype")
    assert "blends visit; the groups 'subtype + visit'" in " ".join(data.notices)
    with pytest.raises(thp.DataError, match=r"differ in visit.*'subtype \+ visit'"):
        data.levels(trait="visit")
    assert list(load(frame, group="subtype + visit").sizes.values()) == [8] * 6


def test_a_subject_column_that_never_repeats_gets_a_warning():
    frame = PLAIN.assign(patient=[f"p{i}" for i in range(48)])
    assert notice(load(frame, subject="patient"), "subjects_unique").warning
    assert not notice(load(PAIRED, subject="patient"), "subjects_unique")


def test_the_script_and_the_saved_file_repeat_found_subjects(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PAIRED.to_csv("data.csv")
    result = CliRunner().invoke(run, ["data.csv", "--group", "subtype", "--out", "out"])
    assert result.exit_code == 0, result.output
    opened = thp.open_analysis("out/analysis.thp").fit.data._record
    again = runpy.run_path(str(next((tmp_path / "out").glob("*.py"))))["data"]._record
    assert opened.subjects == again.subjects == load(PAIRED, subject="patient").subjects
