"""Which genes differ in level: against limma, against plain least squares, and in the exports."""

import io
import runpy
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import thp_core as thp
from tests.helpers import ROOT
from thp_core.analyses.levels.enrichment import level_enrichment
from thp_core.analyses.levels.levels import find_levels
from thp_core.data.dataset import every_gene
from thp_core.export.readable_tables import for_reading
from thp_core.inference.resampling import alternate_halves
from thp_core.modules.gene_sets import built_in

LIMMA = pd.read_csv(ROOT / "tests/data/reference/levels.csv", index_col="gene")
GENES = [f"g{j}" for j in range(40)]


def study(groups="ABC", size=8, gaps=False):
    """Simulated: the same subjects in each group, with an age and a batch that sway every gene."""
    random, n = np.random.default_rng(0), len(groups) * size
    sheet = pd.DataFrame(
        {
            "sample": [f"s{i}" for i in range(n)],
            "group": np.repeat(list(groups), size),
            "donor": [f"d{i % size}" for i in range(n)],
            "age": random.normal(50, 9, n).round(1) + np.repeat(range(len(groups)), size) * 6,
            "batch": random.choice(["x", "y"], n),
            "sex": ["FM"[i % size % 2] for i in range(n)],
        }
    )
    values = 8 + random.normal(size=(n, len(GENES))) * random.lognormal(0, 0.5, len(GENES))
    values += np.outer(sheet.age / 20 + (sheet.batch == "x"), random.normal(size=len(GENES)))
    values[:size, :8] += 3
    if gaps:
        for j in range(0, len(GENES), 2):
            values[random.integers(n), j] = np.nan
    shuffled = random.permutation(n)  # so that no file order is the groups' order
    return sheet.iloc[shuffled], pd.DataFrame(values, columns=GENES).iloc[shuffled]


def load(folder, sheet, values, **options):
    values.set_index(sheet["sample"]).to_csv(folder / "values.csv")
    sheet.to_csv(folder / "sheet.csv", index=False)
    options = {"genes_in": "columns", "subject": "none", "normalise": "none"} | options
    return thp.load(folder / "values.csv", folder / "sheet.csv", "group", **options)


def plain_levels(sheet, values, terms, contrasts):
    """One least squares for each gene on the whole design, then Smyth's formulas."""
    design = pd.get_dummies(sheet.group)
    if terms:
        design = design.join(pd.get_dummies(sheet[terms], drop_first=True))
    contrasts = np.pad(contrasts, ((0, 0), (0, design.shape[1] - len(contrasts[0]))))
    rows = []
    for gene in values:
        kept = values[gene].notna()
        x, y = design[kept].to_numpy(float), values[gene][kept].to_numpy()
        slopes, _, rank, _ = np.linalg.lstsq(x, y, rcond=None)
        effect, spread = contrasts @ slopes, contrasts @ np.linalg.pinv(x.T @ x) @ contrasts.T
        explained = effect @ np.linalg.solve(spread, effect) / len(effect)
        rows.append((effect[0], explained, np.square(y - x @ slopes).sum(), len(y) - rank))
    change, explained, residual, d = np.array(rows).T
    e = np.log(residual / d) - special.digamma(d / 2) + np.log(d / 2)
    excess = e.var(ddof=1) - special.polygamma(1, d / 2).mean()
    d0 = optimize.brentq(lambda x: special.polygamma(1, x / 2) - excess, 0.01, 1e4)
    s0 = np.exp(e.mean() + special.digamma(d0 / 2) - np.log(d0 / 2))
    variance = (d0 * s0 + residual) / (d0 + d)
    return change, stats.f.sf(explained / variance, len(contrasts), d0 + d)


def test_levels_are_limmas_whichever_genes_are_analysed():
    for choice in ({}, {"top": 20}, {"genes": list(LIMMA.index[:10])}):
        data = thp.example("leukaemia", **choice)
        found = data.levels().set_index("gene").loc[LIMMA.index]
        np.testing.assert_allclose(found.p_value, LIMMA.p_value, rtol=1e-6)
        assert (found.q_value <= 0.05).sum() == 104
    means = pd.DataFrame({g: x.mean(axis=0) for g, x in thp.example().groups.items()})
    np.testing.assert_allclose(found.log2_change, np.ptp(means.to_numpy(), axis=1))
    assert list(found.higher_in) == list(means.idxmax(axis=1))
    for group in data.groups:
        found, t = data.levels(versus_rest=group).set_index("gene"), LIMMA[f"t_{group}"]
        expected = 2 * stats.t.sf(t.abs(), 109 + 25.406)
        np.testing.assert_allclose(found.p_value[t.index], expected, rtol=1e-3)
        assert list(found.higher_in[t.index]) == list(np.where(t > 0, group, "the rest"))


def test_all_probes_are_led_by_cd3d(public_data):
    data = thp.load(public_data / "data/leukaemia/all_12625_probes.csv.gz", top=50)
    found = find_levels(data._record)
    assert (found.differs.sum(), found.table.gene.iloc[0]) == (3024, "38319_at")


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(
    "terms", [[], ["age", "batch"], ["donor"], ["donor", "age", "sex"]], ids=str
)
def test_covariates_subjects_and_gaps_agree_with_plain_least_squares(tmp_path, terms, gaps):
    sheet, values = study(gaps=gaps)
    options = {"subject": "donor"} if "donor" in terms else {}
    data = load(tmp_path, sheet, values, covariates=sorted({*terms} - {"donor"}), top=9, **options)
    for choice, contrasts in [
        ({}, [[1, -1, 0], [0, 1, -1]]),
        ({"groups": ["C", "A"]}, [[-1, 0, 1]]),
        ({"versus_rest": "B"}, [[-0.5, 1, -0.5]]),
    ]:
        found = data.levels(**choice)
        assert all("largely confounded" in notice for notice in found.attrs["notices"])
        found = found.set_index("gene").loc[GENES]
        change, p_values = plain_levels(sheet, values, terms, contrasts)
        np.testing.assert_allclose(found.p_value, p_values, rtol=1e-6)
        if choice:
            np.testing.assert_allclose(found.log2_change, change, atol=1e-9)


@pytest.mark.parametrize("nested", [False, True])
def test_a_covariate_that_follows_the_groups_is_left_out_and_named(tmp_path, nested):
    sheet, values = study("AB")
    sheet = sheet.assign(site="at " + sheet.group + (sheet.batch if nested else ""))
    found = load(tmp_path, sheet, values, covariates=["site", "age"]).levels()
    assert "not adjusted for site" in found.attrs["notices"][0]
    _, p_values = plain_levels(sheet, values, ["age"], [[1, -1]])
    np.testing.assert_allclose(found.set_index("gene").p_value[GENES], p_values, rtol=1e-6)


def test_a_group_outside_the_pairs_is_compared_two_groups_at_a_time(tmp_path):
    sheet, values = study()
    sheet.loc[sheet.group == "C", "donor"] += " other"
    data = load(tmp_path, sheet, values, subject="donor")
    with pytest.raises(thp.DataError, match="two groups at a time"):
        data.levels()
    two = sheet.group != "B"
    _, p_values = plain_levels(sheet[two], values[two], [], [[1, -1]])
    found = data.levels(["A", "C"]).set_index("gene")
    np.testing.assert_allclose(found.p_value[GENES], p_values, rtol=1e-6)


def test_a_gene_whose_gaps_use_up_its_pairs_has_no_p_value(tmp_path):
    sheet, values = study("AB", 4)
    values.loc[[0, 1, 6], "g5"] = np.nan  # one whole pair is left
    values.loc[[0, 1, 6, 7], "g6"] = np.nan  # none is
    found = load(tmp_path, sheet, values, subject="donor", max_missing=0.5).levels()
    assert list(found.gene[found.q_value.isna()]) == list(found.gene[-2:]) == ["g5", "g6"]
    assert found.attrs["notices"] == ["Gaps leave too few values to test 2 genes."]


@pytest.mark.parametrize("background", [0, 300])
def test_a_raw_difference_is_never_called_a_log2_change(tmp_path, background):
    sheet, values = study("AB")
    raw = 2**values - background
    found = load(tmp_path, sheet, raw, transform="none").levels()
    assert "log2(x + 1)" in found.attrs["notices"][0]
    found = found.dropna(subset="p_value")  # a gene that is mostly below zero is undetected
    assert set(found.gene) == set(raw.columns[(raw > raw.clip(lower=0).min().min()).sum() >= 8])
    means = np.log2(raw.clip(lower=0) + 1).groupby(sheet.group).mean()[found.gene]
    np.testing.assert_allclose(found.log2_change, means.loc["A"] - means.loc["B"], atol=1e-9)


def test_one_group_is_refused():
    with pytest.raises(thp.DataError, match="only one"):
        thp.example("leukaemia", one_group=True).levels()


def test_every_gene_is_kept_only_where_needed_and_never_resampled():
    assert thp.example("leukaemia")._record.whole is None
    data = thp.example("leukaemia", top=20)._record
    assert len(every_gene(data).genes) == 150
    assert all(half.whole is None for half in alternate_halves(data))


def test_gene_sets_are_tested_against_every_tested_gene(tmp_path):
    ribosomal = [f"RPL{j}" for j in (3, 4, 5, 6, 7, 8, 9, 11)]  # `study` raises these in A
    sheet, values = study("AB", 20)
    values.columns = [*ribosomal, *LIMMA.index[:32]]
    data = load(tmp_path, sheet, values, covariates=["age", "batch"], top=5)._record
    levels = find_levels(data, ["B", "A"])
    best = level_enrichment(levels).iloc[0]
    assert (best.tested, best.genes) == ("higher in A", ", ".join(sorted(ribosomal)))
    background = built_in(every_gene(data)).members.shape[0]
    expected = stats.hypergeom.sf(7, background, best.set_size, best.tested_size)
    assert background > 30
    assert best.p_value == pytest.approx(expected)
    assert for_reading(levels.table, data).Gene.notna().all()


def test_gaps_are_left_out_whichever_genes_are_analysed(tmp_path):
    whole, few = (load(tmp_path, *study(gaps=True), top=top) for top in (None, 9))
    pd.testing.assert_frame_equal(whole.levels(), few.levels())
    assert not np.isnan(whole.groups["A"]).any()


@pytest.mark.parametrize("top", [None, 9])
def test_a_saved_analysis_gives_the_same_levels(tmp_path, top):
    data = load(tmp_path, *study(gaps=True), covariates=["age"], subject="donor", top=top)
    found, net = data.levels(["B", "A"]), thp.coexpression(data)
    net.save(tmp_path / "saved.thp")
    opened = thp.open_analysis(tmp_path / "saved.thp")
    opened.export(tmp_path / "out", ["levels.csv"])
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "out/levels.csv").iloc[:, 2:], found.iloc[:, 2:], check_dtype=False
    )

    gaps = io.BytesIO()
    np.save(gaps, np.array([-1]))
    with (
        zipfile.ZipFile(tmp_path / "saved.thp") as sound,
        zipfile.ZipFile(tmp_path / "bad.thp", "w") as bad,
    ):
        for name in sound.namelist():
            bad.writestr(name, gaps.getvalue() if name.endswith("gaps.npy") else sound.read(name))
    with pytest.raises(thp.DataError, match="damaged"):
        thp.open_analysis(tmp_path / "bad.thp")


@pytest.mark.parametrize(
    ("size", "flags", "compared"),
    [(4, ["--compare", "B", "A"], "B"), (12, ["--no-differences"], "A and B")],
)
def test_the_command_writes_levels_that_its_script_repeats(run, tmp_path, size, flags, compared):
    load(tmp_path, *study("AB", size))
    reading = ["--labels", "sheet.csv", "--group", "group", "--genes-in", "columns", "--top", "10"]
    code, out, _ = run("run", "values.csv", *reading, *flags, "--out", "out")
    assert not code
    assert f"of 40 genes differ in level between {compared}" in out
    for name in ("methods.txt", "report.html"):
        assert "moderated t test" in (tmp_path / "out" / name).read_text(encoding="utf-8")
    assert len(pd.read_excel(tmp_path / "out/results.xlsx", "levels", engine="openpyxl")) == 40
    runpy.run_path(str(tmp_path / "out/repeat_analysis.py"))
    repeated, first = (tmp_path / folder / "levels.csv" for folder in ("repeated", "out"))
    assert repeated.read_bytes() == first.read_bytes()


def test_a_gene_that_is_off_in_one_group_is_tested(tmp_path):
    sheet, values = study("AB")
    values["g1"] = np.where(sheet.group == "A", 2, 3 + np.arange(16) / 100)
    values["g2"] = np.where(sheet.group == "A", 2, values.g2)
    values["g3"] = 2.0
    data = load(tmp_path, sheet, values)
    thp.coexpression(data).save(tmp_path / "a.thp")
    for same in (data, thp.open_analysis(tmp_path / "a.thp").data):
        found = same.levels().set_index("gene")
        assert (found.q_value[["g1", "g2"]] < 0.05).all()
        assert list(found.higher_in[["g1", "g2"]]) == ["B", "B"]
        assert found.attrs["notices"] == ["Not tested: 1 gene undetected or constant."]
        assert "g1" not in same.genes
