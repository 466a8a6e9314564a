"""What a column is taken for, and what a refusal says of lost samples. Values are simulated."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file, noticed
from thp_core.data.recipe import Recipe
from thp_core.knowledge.gene_names import names_of
from thp_core.knowledge.species import genes_of

TWO = ["a"] * 12 + ["b"] * 12


def table(numbers, genes=None):
    genes = genes or [f"g{j}x" for j in range(len(numbers))]
    samples = [f"S{i}" for i in range(numbers.shape[1])]
    return pd.DataFrame(numbers, pd.Index(genes, name="gene"), samples)


def logs(samples, genes=30):
    return np.random.default_rng(0).normal(8, 1, (genes, samples)).round(3)


def load(columns, values=None, group="group", **options):
    sheet = pd.DataFrame(columns)
    values = table(logs(len(sheet))) if values is None else values
    sheet.index = pd.Index(values.columns, name="sample")
    return thp.load(file(values), file(sheet, "sheet.csv"), group, **options)


@pytest.mark.parametrize(
    ("title", "cells", "kind", "columns"),
    [
        ("minute", [0, 15, 30, 180] * 6, None, 3),
        ("minute", [0, 15, 30, 180] * 5 + ["0.0", "15.0", 30, 180], None, 3),
        ("minute", [0, 15, 30, 180] * 6, "number", 1),
        ("age", list(range(30, 42)) * 2, None, 1),
        ("litter", [1, 1, 2, 2, 3, 3, 4, 4, 4, 4, 5, 5] * 2, None, 4),
        ("litter", [1] * 11 + [2] + [1] * 11 + [3], None, 1),
        ("pups per litter", [1, 2, 3] * 7 + [1, 2, 9], None, 1),
        ("score", [1, 2, 3] * 7 + [1, 2, 9], "category", 2),
        ("dose", ["1 uM", "2 uM", "9 uM"] * 8, "number", 1),
        ("sex", ["F", "M", "f", "m"] * 6, None, 1),
    ],
)
def test_a_covariate_is_a_category_or_a_number(title, cells, kind, columns):
    types = {title: kind} if kind else None
    data = load({"group": TWO, title: cells}, covariates=[title], column_types=types)
    assert data.covariates["a"].shape[1] == columns


def test_categories_are_told_and_the_column_is_still_a_trait():
    minutes = np.array([0, 15, 30, 180] * 6)
    values = table(logs(24))
    data = load({"group": TWO, "minute": minutes}, values, covariates=["minute"])
    assert noticed(data, "minute are adjusted for as categories")
    assert data.annotations.minute.tolist() == minutes.tolist()
    slopes = data.levels(trait="MINUTE").set_index("gene").log2_change
    assert slopes["g0x"] == pytest.approx(np.polyfit(minutes, values.iloc[0], 1)[0])


def test_repeats_within_a_subject_do_not_make_an_age_a_category():
    patients = np.repeat(np.arange(8), 3)
    columns = {"group": TWO, "who": [f"P{i}" for i in patients], "age": 40 + patients**2}
    assert load(columns, subject="who", covariates=["age"]).covariates["a"].shape[1] == 1


@pytest.mark.parametrize(
    ("types", "cause"),
    [({"sex": "number"}, "does not hold numbers"), ({"x": "number"}, "no column 'x'")],
)
def test_a_type_that_cannot_hold_is_refused(types, cause):
    with pytest.raises(thp.DataError, match=cause):
        load({"group": TWO, "sex": ["F", "M"] * 12}, column_types=types)


def test_types_survive_as_options():
    recipe = Recipe.of(column_types={"dose": "number"})
    assert Recipe.of(**recipe.options()) == recipe


def test_letter_case_makes_no_group_unless_it_is_meant():
    columns = {"group": ["DMSO", "DMSO", "DMSO", "dmso", "dmso", "EGF", "EGF"]}
    data = load(columns)
    assert data.sizes == {"DMSO": 5, "EGF": 2} and noticed(data, "dmso as DMSO")
    assert load(columns, group="group as written").sizes == {"DMSO": 3, "dmso": 2, "EGF": 2}
    assert load(columns, merge={"ctl": ["DMSO", "dmso"]}).sizes == {"ctl": 5, "EGF": 2}
    assert load({"group": ["AA", "Aa", "aa"] * 3}).sizes == {"AA": 3, "Aa": 3, "aa": 3}


def test_titles_are_found_in_any_case():
    columns = {"Diet": TWO, "Sex": ["F", "M"] * 12, "Age": range(24), "Who": range(100, 124)}
    data = load(columns, group="diet + SEX", covariates=["age"], subject="who")
    assert len(data.sizes) == 4 and noticed(data, "Adjusted for Age")
    assert len(load(columns, group="AGE cut at median").sizes) == 2
    with pytest.raises(thp.DataError, match="cannot also be"):
        load(columns, group="diet", subject="DIET")


def test_a_refusal_names_what_took_the_samples():
    values = table(logs(4))
    sheet = pd.DataFrame({"group": list("aabb")}, pd.Index(["S0", "Z9", "S2", "S3"], name="sample"))
    with pytest.raises(thp.DataError, match=r"at least 2 samples.*S1.*Z9"):
        thp.load(file(values), file(sheet, "sheet.csv"), "group")
    values["S1"] = values["S0"]
    with pytest.raises(thp.DataError, match=r"at least 2 samples.*copy.*S1"):
        load({"group": list("aabb")}, values)
    ages = [None, *range(19)]
    data = load({"group": ["a"] * 10 + ["b"] * 10, "age": ages}, covariates=["age"])
    with pytest.raises(thp.DataError, match=r"at least 10.*no value for the covariate age: S0"):
        thp.fit(data)


def test_whole_numbers_from_an_array_are_not_counts():
    random = np.random.default_rng(0)
    means = np.exp(random.normal(4, 2, (2000, 1)))
    reads = random.poisson(means * random.gamma(20, 1 / 20, (2000, 6)))
    bright = np.rint((100 + means) * random.lognormal(0, 0.15, (2000, 6))).astype(int)
    steady = np.rint((5 + means / 5) * random.lognormal(0, 0.1, (2000, 6))).astype(int)
    probes = [f"{200000 + j}_at" for j in range(2000)]
    groups = {"group": list("aaabbb")}
    for values in (table(reads, probes), table(bright), table(steady)):
        assert noticed(load(groups, values), "they are whole numbers, but")
    for values in (reads, reads[reads.min(axis=1) >= 20]):
        assert not noticed(load(groups, table(values)), "they are whole numbers, but")


@pytest.mark.parametrize(
    ("telling", "species"),
    [
        (["RT1-Da", "RT1-Bb", "RGD1304884", "Olr59"], "rat"),
        (["Gm10076", "H2-Aa", "1110002E22Rik"], "mouse"),
        ([], "mouse"),
    ],
)
def test_symbols_that_tell_decide_between_rat_and_mouse(telling, species):
    rat, mouse = (set(genes_of(name).symbol) for name in ("rat", "mouse"))
    shared = sorted(gene for gene in rat & mouse if gene.startswith("Slc"))[:100]
    # The rat has these too, but its table lists only the genes with a human orthologue.
    genes = [
        *shared,
        *sorted(gene for gene in mouse - rat if gene.startswith("Zfp"))[:20],
        *telling,
    ]
    data = load({"group": list("aaabbb")}, table(logs(6, len(genes)), genes), top=20)
    assert names_of(data._record).known.species == species
    assert bool(noticed(data, "is a guess")) == (not telling)
