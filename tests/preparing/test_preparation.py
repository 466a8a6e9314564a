import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import assert_holds, file, noticed, table, transposed
from thp_core.data.components import principal_components
from thp_core.data.overview import preview
from thp_core.data.recipe import Recipe
from thp_core.export.methods import methods_paragraph
from thp_core.preparing.gene_choice import split_gene_list
from thp_core.preparing.loading import prepare, read

CLEAN = table()
MATRIX, LABELS = transposed(CLEAN)


def load(matrix, **options):
    return thp.load(file(matrix), file(LABELS), **options)


def test_missing_and_infinite_values():
    frame = CLEAN.copy()
    frame.loc["P01", "G1"], frame.loc["P02", "G2"] = np.nan, np.inf
    frame.loc["P00":"P09", "G3"] = np.nan
    frame.loc["P49", "G0":] = np.nan
    data = thp.load(file(frame, na_rep="NA"))
    assert noticed(data, "Filled 2 missing", "G1 in P01") and noticed(data, "infinite", "G2 in P02")
    assert noticed(data, "Set aside", "G3") and noticed(data, "most values missing", "P49")
    assert data.groups["A"][1, 1] in frame.G1[:24].tolist()
    assert thp.load(file(frame[::-1])).groups["A"][-2, 1] == data.groups["A"][1, 1]
    assert thp.load(file(frame), max_missing=0).genes == ["G0", "G4", "G5", "G6", "G7"]


def test_shared_gaps_do_not_make_genes_look_linked():
    values = np.random.default_rng(0).normal(size=(100, 160))
    values[:30, :70] = np.nan
    data = thp.load(file(pd.DataFrame(values).add_prefix("G").assign(group="A")), max_missing=0.3)
    # The median would give 1.2.
    assert thp.fit(data).z_scores()[0][np.triu_indices(70, 1)].std() < 1.05


def test_repeated_genes():
    matrix = pd.concat([MATRIX, (MATRIX.loc[["G2"]] ** 2).rename({"G2": "G1"})])
    high = CLEAN.G2[:24] ** 2
    data = load(matrix)
    np.testing.assert_allclose(data.groups["A"][:, data.genes.index("G1")], high)
    assert noticed(data, "repeated name", "G1")
    np.testing.assert_allclose(
        load(matrix, repeated_genes="mean").groups["A"][:, 1], (high + CLEAN.G1[:24]) / 2
    )
    assert load(matrix, repeated_genes="all").genes[-1] == "G1 (2)"


def test_dates_are_named_and_never_merged_or_guessed():
    data = load(MATRIX.rename({"G1": "1-Mar", "G2": "1-Mar", "G3": "2-Sep"}))
    assert data.genes[1:4] == ["1-Mar", "1-Mar (2)", "2-Sep"]
    assert noticed(data, "dates", "2-Sep")


def test_repeated_samples():
    frame = CLEAN.rename({"P01": "P00", "P30": "P02"})
    data = thp.load(file(frame))
    assert data.sizes == {"A": 23, "B": 26}
    assert noticed(data, "repeated name", "P00") and noticed(data, "different groups", "P02")
    np.testing.assert_allclose(
        thp.load(file(frame), repeated_samples="mean").groups["A"][0],
        MATRIX.iloc[:, :2].mean(axis=1),
    )
    assert thp.load(file(frame), repeated_samples="all").sizes["A"] == 24
    wide = table(genes=25)
    wide.iloc[3] = wide.iloc[2]
    assert noticed(thp.load(file(wide)), "copy an earlier", "P03")


def test_constant_and_mostly_tied_genes():
    frame = table((20, 30))
    frame.iloc[:20, 1], frame.iloc[:15, 2], frame.iloc[:14, 3] = (
        1,
        0,
        0,
    )  # 100%, 75% and 70% of group A
    data = thp.load(file(frame))
    assert data.genes[0] == "G2"
    assert noticed(data, "one value", "in A", "G0, G1")


def test_counts_become_log_cpm_before_genes_are_ranked():
    random = np.random.default_rng(0)
    counts = pd.DataFrame(
        random.poisson(np.geomspace(1, 5000, 200)[:, None] * random.uniform(1, 3, 50)),
        columns=CLEAN.index,
    )
    counts = counts.rename("G{}".format)
    logs = LABELS.join(np.log2(counts / counts.sum() * 1e6 + 1).T)
    spread = (logs.iloc[:, 1:] - logs.groupby("subtype").transform("mean")).var()
    medians = counts.T.groupby(LABELS.subtype).median()
    spread = spread[(medians >= 10).all()]  # genes of a few reads come last
    data = load(counts, top=20, normalise="total")
    assert_holds(
        data, logs[["subtype", *(gene for gene in counts.index if gene in spread.nlargest(20))]]
    )
    assert noticed(data, "log2(CPM + 1)")
    assert (load(counts).groups["A"] == 0).sum() > 5
    assert not noticed(load(MATRIX), "counts")
    with pytest.raises(thp.DataError, match="negative"):
        load(MATRIX - 8, transform="log2")


def test_a_list_or_a_set_of_genes():
    data = load(MATRIX, genes=split_gene_list("g5, G1;G2\nTP53"))
    assert data.genes == ["G1", "G2", "G5"] and noticed(data, "not found", "TP53")
    gmt = file("one\thttp://x\tG0\tG3\tG4\tMYC\t\ntwo\t\tG1\n", "sets.gmt")
    assert load(MATRIX, gmt=gmt, gene_set="one").genes == ["G0", "G3", "G4"]
    for options, message in [
        ({"gmt": gmt, "gene_set": "two"}, "Only 1"),
        ({"gmt": gmt, "gene_set": "x"}, "'one', 'two'"),
        ({"genes": []}, "empty"),
        ({"top": 2}, "at least 3"),
        ({"tops": 2}, "Unknown option"),
    ]:
        with pytest.raises(thp.DataError, match=message):
            load(MATRIX, **options)


def test_symbols_from_a_table_or_a_column():
    data = load(
        MATRIX, symbols=file("entrez,probe,symbol\n1,G0,TP53\n2,G1,MYC\n3,G2,\n4,G3,A\n5,G3,B\n")
    )
    assert data.genes[:4] == ["TP53", "MYC", "G2", "G3"] and noticed(data, "Named 2 genes")
    assert load(MATRIX.assign(alias=list("abcdefgh")), name_column="alias").genes == list(
        "abcdefgh"
    )


def test_adjusting_removes_the_links_that_a_batch_makes():
    random = np.random.default_rng(0)
    batch = np.arange(120) % 3
    frame = pd.DataFrame(
        random.normal(size=(120, 10)) + 3 * (batch == 1)[:, None] * (np.arange(10) < 2)
    ).add_prefix("G")
    source = file(frame.assign(subtype=np.repeat(["A", "B"], 60), batch=batch))
    assert thp.fit(thp.load(source, group="subtype")).test().link("G0", "G1").p_value < 1e-8
    adjusted = thp.load(source, covariates=["batch"])
    assert noticed(adjusted, "Adjusted for batch", "3 categories")
    assert all(
        thp.fit(adjusted, m).test().link("G0", "G1").p_value > 0.05
        for m in ("calibrated", "published")
    )


def test_each_covariate_column_costs_a_degree_of_freedom():
    frame = table((30,), 3).assign(
        age=np.random.default_rng(1).uniform(30, 80, 30), sex=["F", "M"] * 15
    )
    design = np.column_stack([np.ones(30), frame.age, frame.sex == "F"])
    x = frame[["G0", "G1"]].to_numpy()
    # first, as the covariates explain little.
    scores = stats.norm.ppf((stats.rankdata(x, axis=0) - 0.5) / 30)
    r = np.corrcoef((scores - design @ np.linalg.lstsq(design, scores)[0]).T)[0, 1]
    r *= 1 - 4 * (1 / 28**2 - 1 / 900)  # the small-group factor
    link = (
        thp.fit(thp.load(file(frame), group="subtype", covariates=["age", "sex"]), penalty=5)
        .test()
        .link("G0", "G1")
    )
    assert link.p_value == pytest.approx(
        2 * stats.t.sf(abs(r) * np.sqrt(26 / (1 - r**2)), 26), rel=1e-6, abs=0
    )


def test_confounded_and_unusable_covariates():
    source = file(
        CLEAN.assign(
            lab=CLEAN.subtype + "x",
            site=["x"] * 22 + ["y"] * 27 + [""],
            well=[f"w{i // 2}" for i in range(50)],
            tube=[f"t{i}" for i in range(50)],
        )
    )
    data = thp.load(source, group="subtype", covariates=["lab", "site"])
    assert noticed(data, "lab is completely confounded") and noticed(
        data, "site is largely confounded"
    )
    assert noticed(data, "no value for the covariate site", "P49")
    with pytest.raises(thp.DataError, match="no column 'age'"):
        thp.load(source, group="subtype", covariates=["age"])
    one_each = thp.load(source, group="subtype", covariates=["tube"])
    assert "not adjusted for tube" in one_each.levels().attrs["notices"][0]
    with pytest.raises(thp.DataError, match="each column of covariates"):
        thp.coexpression(one_each)


X = MATRIX.T.to_numpy()


@pytest.mark.parametrize(
    ("groups", "genes", "message"),
    [
        ({}, None, "at least one group"),
        ({"A": X[:1]}, None, "A has 1 sample"),
        ({"A": X[:, :2]}, None, "only 2 genes"),
        ({"A": X, "B": X[:, :5]}, None, "different numbers of genes"),
        ({"A": X[0]}, None, "two-dimensional"),
        ({"A": [["x"] * 3] * 10}, None, "not a table of numbers"),
        ({"A": np.where(X[2, 1] == X, np.nan, X)}, None, "gene2 in sample 3"),
        ({"A": X * (np.arange(8) != 4)}, None, "constant.*gene5"),
        ({"A": X}, list("aabcdefg"), "repeated: a"),
        ({"A": X}, list("abc"), "3 gene names for 8"),
        ({"A": MATRIX.T, "B": MATRIX[::-1].T}, None, "different columns"),
    ],
)
def test_arrays_are_refused_rather_than_repaired(groups, genes, message):
    with pytest.raises(thp.DataError, match=message):
        thp.Dataset.from_arrays(groups, genes)


def test_names_with_stops_and_colons_reach_the_methods_paragraph_whole():
    frame = table((20, 21, 22, 23), 6)
    frame["subtype"] = frame.subtype.replace({"A": "St. Jude", "B": "subtype: basal", "C": "No. 3"})
    frame["site: St. Mary"] = ["x", "y"] * 43
    options = {
        "leave_out": ["No. 3"],
        "merge": {"type: other": ["subtype: basal", "D"]},
        "versus_rest": "St. Jude",
    }
    data = thp.load(file(frame), group="subtype", covariates=["site: St. Mary"], **options)
    assert (
        "To prepare the data, we left out the groups No. 3 (22); merged subtype: basal, D into "
        "type: other; set St. Jude against the rest; adjusted for site: St. Mary (as 2 categories) "
        "within each group. Each gene"
    ) in methods_paragraph(thp.fit(data).test()._record)
    facts = json.loads(json.dumps({note.kind: note.facts for note in data._record.notes}))
    assert facts["groups_left_out"] == {"sizes": {"No. 3": 22}}


@pytest.mark.parametrize(
    ("options", "kept", "everything"),
    [
        ({}, ["C2", "C3", "C10"], ("C1", "C2", "C3", "C10")),
        ({"leave_out": ["C2"]}, ["C3", "C10"], ("C1", "C2", "C3", "C10")),
        ({"leave_out": ["C2"], "merge": {"M": ["C1", "C3"]}}, ["C10", "M"], ("C2", "C10", "M")),
        ({"leave_out": ["C2"], "versus_rest": "C3"}, ["C3", "rest"], ("C3", "rest")),
    ],
)
def test_groups_that_are_left_out_keep_their_place(options, kept, everything):
    frame = table((10, 20, 21, 22), 6).iloc[5:]
    frame["subtype"] = frame.subtype.map({"A": "C1", "B": "C10", "C": "C2", "D": "C3"})
    data = thp.fit(thp.load(file(frame), **options)).data
    assert (list(data.groups), data._record.all_groups) == (kept, everything)


@pytest.mark.parametrize("turned", [False, True])
def test_loading_in_place_gives_what_the_dashboard_gets_from_a_matrix_that_it_keeps(turned):
    frame = table((24, 26, 22), genes=300).sample(frac=1, random_state=0)
    values, labels = transposed(frame)
    source = file(values if turned else values.T)
    recipe = Recipe.of(files=source, labels=file(labels, "labels.csv"))
    matrix = read(recipe)
    before = matrix.values.copy()
    kept, in_place = prepare(matrix, recipe), thp.load(source, file(labels, "labels.csv"))
    np.testing.assert_array_equal(matrix.values, before)
    assert_holds(in_place, frame)
    assert kept.fingerprint == in_place._record.fingerprint
    assert thp.fit(thp.Dataset._of(kept)).test().edges.equals(thp.fit(in_place).test().edges)


def test_the_preview_holds_small_groups_whose_samples_have_no_names():
    a, b = np.random.default_rng(0).normal(size=(2, 3, 5))
    table = preview(thp.Dataset.from_arrays({"A": a, "B": b})._record)
    np.testing.assert_allclose(table, np.vstack([a, b]).round(2))
    assert table.index[3] == ("sample 1", "B")


def test_components_of_constant_genes_explain_nothing():
    data = thp.Dataset.from_arrays({"A": np.ones((2, 4)), "B": np.ones((2, 4))})._record
    assert not principal_components(data).shares.any()
