"""Subjects and left-out samples, from the options to the data set. The values are simulated."""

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
        ("Patient ID", ["p0", *(f"p{i}" for i in range(47))]),
        ("litter", np.arange(48) // 8),
        ("Spender", [f"{chr(97 + i)}x" for i in range(24)] * 2),
        ("source", [f"K{i}" for i in BIOPSIES]),
    ],
)
def test_a_column_that_repeats_like_subjects_is_asked_about(title, cells):
    frame = PLAIN.assign(**{title: cells})
    assert asked(frame) == title
    assert asked(frame, subject="none") is None


@pytest.mark.parametrize(
    "columns",
    [
        {"patient": [f"p{i}" for i in range(48)]},
        {"case": ["yes", "no"] * 24},
        {"patient sex": ["F", "M"] * 24},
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
    assert asked(matrix, labels=file(labels.assign(**columns), "labels.csv")) is None


def test_names_are_asked_about_and_the_warning_names_the_flag():
    question = notice(load(PLAIN.set_axis(BARCODES)), "possible_subjects")
    assert question.warning and "subject='barcode' (--subject barcode)" in question.sentence
    matrix, _ = transposed(PLAIN)
    second = matrix.iloc[:, 24:].set_axis(matrix.columns[:24], axis=1)
    files = [file(matrix.iloc[:, :24], "A.csv"), file(second, "B.csv")]
    question = notice(thp.load(files)._record, "possible_subjects")
    assert question.facts["subject"] == "sample names"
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
