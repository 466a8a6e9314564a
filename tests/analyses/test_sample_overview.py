"""Annotations, principal components, the warning on coinciding columns, and the small example."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from thp_core.analyses.checks.hidden_factors import _comparable
from thp_core.data import components
from thp_core.plotting.sample_chart import colourings, components_chart
from thp_core.preparing.annotations import COINCIDING, with_coincidence_warning
from thp_core.support.paths import SAMPLE_DATA

NAMES = [f"S{i:02}" for i in range(12)]


def halves(first, second):
    return [first] * 6 + [second] * 6


@pytest.fixture
def study(tmp_path):
    def load(columns, **options):
        values = np.random.default_rng(0).normal(8, 1, (40, 12))
        pd.DataFrame(values, [f"G{j}" for j in range(40)], NAMES).to_csv(tmp_path / "x.csv")
        sheet = pd.DataFrame({"sample": NAMES, "tissue": halves("tumour", "normal"), **columns})
        sheet.to_csv(tmp_path / "sheet.csv", index=False)
        return thp.load(tmp_path / "x.csv", tmp_path / "sheet.csv", "tissue", **options)

    return load


def coinciding(data):
    notes = [note for note in data._record.notes if note.kind == COINCIDING and note.warning]
    return [name for note in notes for name in note.facts["columns"]]


@pytest.mark.parametrize(("size", "genes"), [(3, 50), (30, 8), (4, 1100)])
def test_components_are_those_of_the_svd_whatever_the_order_of_samples(size, genes):
    x = np.random.default_rng(1).normal(size=(2 * size, genes)) * np.linspace(1, 3, genes)
    table = thp.Dataset.from_arrays({"A": x[:size], "B": x[size:]}).components()
    used = x[:, np.argsort(-x.var(axis=0))[: components.MOST_GENES]]
    u, s, vt = np.linalg.svd(used - used.mean(axis=0), full_matrices=False)
    signs = np.sign(vt[np.arange(len(s)), np.abs(vt).argmax(axis=1)])
    np.testing.assert_allclose(table.iloc[:, 2:], (u * s * signs)[:, :5], atol=1e-8)
    np.testing.assert_allclose(list(table.attrs.values()), (s**2 / (s**2).sum())[:5])
    turned = thp.Dataset.from_arrays({"B": x[size:][::-1], "A": x[:size][::-1]}).components()
    np.testing.assert_allclose(turned.iloc[::-1, 2:], table.iloc[:, 2:], atol=1e-8)


def test_components_do_not_depend_on_the_choice_of_genes_and_bear_gaps(tmp_path):
    table = pd.read_csv(SAMPLE_DATA / "leukaemia.csv")
    table.iloc[0, 5] = np.nan
    table.to_csv(tmp_path / "gap.csv", index=False)
    few = thp.load(tmp_path / "gap.csv", top=10).components()
    pd.testing.assert_frame_equal(few, thp.load(tmp_path / "gap.csv").components())
    assert np.corrcoef(few.PC1, thp.example("leukaemia").components().PC1)[0, 1] > 0.999


def test_many_groups_matched_one_to_one_are_warned_of_only_for_a_technical_column(study):
    pairs = [i // 2 for i in range(12)]
    data = study({"drug": pairs, "plate": pairs})._record
    names = {f"group {i}": np.zeros((2, 40)) for i in range(6)}
    assert with_coincidence_warning(replace(data, groups=names)).notes[-1].facts == {
        "columns": ["plate"]
    }


def test_the_number_of_components_is_checked_and_bounded(study):
    data = study({})
    assert list(data.components(99))[-1] == "PC11"
    for n in (0, 2.5, "2", True):
        with pytest.raises(thp.DataError, match="whole number"):
            data.components(n)


def test_all_columns_are_kept_but_only_numbers_and_categories_are_colours(study):
    columns = {
        "age": [*range(40, 51), "unknown"],
        "batch": [1, 2] * 6,
        "study": halves("x", "y"),
        "organism": ["human"] * 12,
        "tube_id": [f"{i:03}" for i in range(12)],
        "note": [f"seen on day {i}" for i in range(12)],
    }
    data = study(columns)
    table = data.annotations
    assert list(table) == list(columns)
    assert list(table.index) == NAMES[6:] + NAMES[:6] == list(data.components()["sample"])
    assert table.loc["S01"].tolist() == [41, 2, "x", "human", "001", "seen on day 1"]
    assert np.isnan(table.age["S11"])
    assert colourings(data._record) == ["age", "batch", "study"]
    assert list(_comparable(data._record)) == ["age", "batch"]
    by_age, by_batch = (components_chart(data._record, name).data for name in ("age", "batch"))
    assert [(trace.name, len(trace.x)) for trace in by_age] == [("age", 11), ("Unknown", 1)]
    assert [trace.name for trace in by_batch] == ["1", "2"]


@pytest.mark.parametrize(
    ("title", "cells", "warned"),
    [
        ("study", halves("x", "y"), True),
        ("sex", halves(0, 1), True),
        ("plate", [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4], True),
        ("plate", [1, 2] * 6, False),
        ("grade", list("aaabbbcccddd"), False),
        ("study", ["x", *[""] * 10, "y"], False),
        ("tissue_number", halves(1, 0), False),
        ("label", halves(1, 0), False),
        ("short", halves("T", "N"), False),
        ("tube_id", halves("x", "y"), False),
        ("age", range(12), False),
    ],
)
def test_only_a_column_that_coincides_with_the_groups_is_warned_of(study, title, cells, warned):
    assert coinciding(study({title: cells})) == [title] * warned


def test_subjects_covariates_and_renamed_groups_get_no_such_warning(study):
    assert not coinciding(study({"pool": list("aabbccddeeff")}, subject="pool"))
    assert not coinciding(study({"study": halves("x", "y")}, covariates=["study"]))
    assert not coinciding(study({}, versus_rest="tumour"))


def test_the_warning_and_the_components_reach_the_exports(study, tmp_path):
    data = study({"study": halves("x", "y"), "tube_id": NAMES[::-1]})
    thp.coexpression(data).save(tmp_path / "saved.thp")
    net = thp.open_analysis(tmp_path / "saved.thp")
    net.export(tmp_path / "out", ["methods.txt", "report.html", "results.xlsx"])
    for name in ("methods.txt", "report.html"):
        text = (tmp_path / "out" / name).read_text(encoding="utf-8")
        assert "The groups coincide with study" in text
    book = io.BytesIO((tmp_path / "out" / "results.xlsx").read_bytes())
    np.testing.assert_allclose(
        pd.read_excel(book, "components", engine="openpyxl").PC1, data.components().PC1
    )


def test_the_small_example_is_the_first_six_of_each_lineage():
    data = thp.example("leukaemia-small")
    table = pd.read_csv(SAMPLE_DATA / "leukaemia.csv", index_col=0)
    for group, values in data.groups.items():
        first = table[table.subtype.str[0] == group[0]].head(6)
        assert data.samples[group] == list(first.index)
        np.testing.assert_allclose(values, first[data.genes])
    assert list(data.sizes) == ["B-lineage", "T-lineage"]
    assert "Chiaretti" in " ".join(data.notices)
    assert not coinciding(data)
