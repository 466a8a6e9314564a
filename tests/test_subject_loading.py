"""Subjects and left-out samples, from the options to the data set. The values are simulated."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file, table
from thp_core.data.recipe import Recipe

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
def test_a_numeric_subject_column_is_no_gene_group_or_annotation(title):
    data = load(PLAIN.assign(**{title: np.arange(48) % 12 + 1}), subject=title)
    assert (data.genes, data.sizes, data.annotations) == (GENES, {"A": 12, "B": 12}, {})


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
        ({"subject": dict.fromkeys(PLAIN.index[:23], "a")}, "counting each subject once"),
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
