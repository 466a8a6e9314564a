"""Each question about levels, on simulated experiments, against plain maths."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from statsmodels.discrete.discrete_model import Logit

import thp_core as thp
from tests.analyses.level_studies import (
    assert_agrees,
    counts_for,
    design_of,
    load,
    logs_for,
    plain_count_test,
    plain_test,
    sheet_of,
)
from tests.helpers import file, for_rdata
from thp_core.analyses.levels.offers import offered_questions

TREATED_LESS_CONTROL = [{"treated": 1, "control": -1}]


def two_arms(size):
    return sheet_of(
        arm=["control"] * size + ["treated"] * size,
        donor=[f"d{i}" for i in range(size)] * 2,
        weight=np.random.default_rng(1).uniform(20, 30, 2 * size).round(2),
    )


@pytest.mark.parametrize(
    ("size", "options", "terms"),
    [
        (2, {"subject": "none"}, []),
        (4, {"subject": "donor"}, ["donor"]),
        (4, {"subject": "donor", "covariates": ["weight"]}, ["donor", "weight"]),
        (3, {"subject": "none", "covariates": ["donor"]}, ["donor"]),
    ],
)
def test_counts_are_filtered_and_weighted(tmp_path, size, options, terms):
    sheet = two_arms(size)
    counts = counts_for(sheet)
    counts.loc[sheet.arm == "treated", "g0"] = 0
    counts.loc[sheet.arm == "control", "g0"] = 500
    table = load(tmp_path, sheet, counts, **options).levels()
    design = design_of(sheet, sheet.arm, *terms)
    expected = plain_count_test(counts, design, TREATED_LESS_CONTROL, size)
    assert_agrees(table, expected)
    assert (table.gene[0], table.higher_in[0], len(table)) == ("g0", "control", 400)
    assert f"{400 - len(expected)} genes" in " ".join(table.attrs["notices"])


def test_a_subjects_counts_are_summed(tmp_path):
    sheet = sheet_of(arm=["control"] * 6 + ["treated"] * 6, mouse=list("aabbccddeeff"))
    counts = counts_for(sheet)
    table = load(tmp_path, sheet, counts, subject="mouse").levels()
    mice = sheet.groupby("mouse").first()
    sums = counts.groupby(sheet.mouse).sum()
    assert_agrees(table, plain_count_test(sums, design_of(mice, mice.arm), TREATED_LESS_CONTROL, 3))


def test_some_of_many_groups_borrow_the_variance_of_all(tmp_path):
    sheet = sheet_of(arm=np.repeat(list("ABCD"), [3, 2, 4, 3]))
    logs, design = logs_for(sheet), design_of(sheet, sheet.arm)
    data = load(tmp_path, sheet, logs)
    assert_agrees(data.levels(["D", "B"]), plain_test(logs, design, [{"D": 1, "B": -1}]))

    table = data.levels(["A", "B", "D"])
    assert_agrees(table, plain_test(logs, design, [{"A": 1, "B": -1}, {"A": 1, "D": -1}]))
    means = logs.groupby(sheet.arm).mean().drop("C")[table.gene]
    np.testing.assert_allclose(table.log2_change, means.max() - means.min())
    assert list(table.higher_in) == list(means.idxmax())
    assert table.low.isna().all()


def crossed(times):
    """Each mouse is of one strain, and is measured at every time."""
    rows = [(s, t, f"{s}{i}") for s in ("mutant", "wt") for t in times for i in range(3)]
    return sheet_of(**pd.DataFrame(rows, columns=["strain", "time", "mouse"]))


@pytest.mark.parametrize("subject", ["none", "mouse"])
@pytest.mark.parametrize("times", [["before", "after"], ["before", "early", "late"]])
def test_an_interaction_is_a_difference_of_differences(tmp_path, times, subject):
    sheet = crossed(times)
    logs = logs_for(sheet)
    logs.loc[(sheet.strain == "mutant") & (sheet.time == times[-1]), "g0"] += 5
    logs.loc[sheet.strain == "mutant", "g1"] += 5
    logs.loc[sheet.time == times[-1], "g1"] += 5
    data = load(tmp_path, sheet, logs, group="strain + time", subject=subject)
    table = data.levels(interaction=True)

    design = design_of(sheet, sheet.mouse if subject == "mouse" else sheet.strain)
    for time in times[1:]:
        design[time] = 1.0 * (sheet.time == time)
        design[f"mutant {time}"] = design[time] * (sheet.strain == "mutant")
    assert_agrees(table, plain_test(logs, design, [{f"mutant {time}": 1} for time in times[1:]]))
    assert list(table.gene[table.q_value <= 0.01]) == ["g0"]
    if len(times) == 2:
        assert "(after less before) in mutant, less the same in wt" in table.attrs["summary"]
    else:
        cells = logs.g0.groupby([sheet.strain, sheet.time]).mean().unstack().to_numpy()
        departures = cells - cells.mean(axis=0) - cells.mean(axis=1, keepdims=True)
        assert table.log2_change[0] == pytest.approx(np.ptp(departures))


def test_an_interaction_names_the_combination_that_it_lacks(tmp_path):
    sheet = crossed(["before", "after"])[:-3]
    data = load(tmp_path, sheet, logs_for(sheet), group="strain + time", subject="none")
    with pytest.raises(thp.DataError, match="Lacking: wt with after"):
        data.levels(interaction=True)


@pytest.mark.parametrize("one_group", [False, True])
def test_a_trait_has_its_slope_in_the_samples_that_have_a_value(tmp_path, one_group):
    sheet = two_arms(6).drop(columns="donor")
    logs = logs_for(sheet)
    logs["g0"] -= 0.5 * (sheet.weight - 25)
    sheet.loc["s03", "weight"] = np.nan
    data = load(tmp_path, sheet, logs, **({"one_group": True} if one_group else {}))
    table = data.levels(trait="weight")
    known = sheet.dropna().assign(everyone="all")
    design = design_of(known, known.everyone if one_group else known.arm, "weight")
    assert_agrees(table, plain_test(logs.loc[known.index], design, [{"weight": 1}]))
    assert (table.gene[0], table.higher_in[0]) == ("g0", "low weight")


def test_a_trait_of_the_subject_is_tested_in_one_group(tmp_path):
    sheet = two_arms(6).assign(age=[31, 45, 52, 38, 67, 59] * 2)
    logs = logs_for(sheet)
    data = load(tmp_path, sheet, logs, subject="donor")
    with pytest.raises(thp.DataError, match="must not count twice"):
        data.levels(trait="age")
    treated = sheet[sheet.arm == "treated"]
    expected = plain_test(logs[6:], design_of(treated, treated.arm, "age"), [{"age": 1}])
    assert_agrees(data.levels(["treated"], trait="age"), expected)
    within = plain_test(logs, design_of(sheet, sheet.arm, "donor", "weight"), [{"weight": 1}])
    assert_agrees(data.levels(trait="weight"), within)


@pytest.mark.parametrize("unit", ["", " uM"])
def test_doses_are_numbers_as_a_trait(tmp_path, unit):
    doses = np.repeat([0, 1, 10, 30], 3)
    sheet = sheet_of(dose=[f"{dose}{unit}" for dose in doses], batch=[1, 2, 3] * 4)
    logs = logs_for(sheet)
    data = load(tmp_path, sheet, logs, one_group=True)
    design = pd.DataFrame({"all": 1.0, "dose": doses})
    assert_agrees(data.levels(trait="dose"), plain_test(logs, design, [{"dose": 1}]))
    assert [question.trait for question in offered_questions(data._record)] == ["dose"]
    with pytest.raises(thp.DataError, match="one_group"):
        load(tmp_path, sheet, logs, group="dose").levels(trait="dose")


def test_absent_proteins_are_found_and_get_no_change(tmp_path):
    sheet = sheet_of(arm=np.repeat(["bait", "control", "other"], 4))
    logs = logs_for(sheet, genes=200)
    logs = logs.mask((np.random.default_rng(2).random(logs.shape) < 0.2) & (logs < 7))
    logs[["g0", "g1"]] = logs_for(sheet, genes=2).pipe(lambda x: x - x.mean() + 13)
    logs.loc[sheet.arm == "control", "g0"] = np.nan
    logs.loc[sheet.arm != "bait", "g1"] = np.nan
    data = load(tmp_path, sheet, logs)

    # So high a protein is never missing by chance, so each gap has the least chance, 0.02.
    pair = data.levels(["bait", "control"]).set_index("gene").loc[["g0", "g1"]]
    assert list(pair.p_value) == pytest.approx([2 * 0.02**4] * 2)
    assert (set(pair.absent_in), set(pair.higher_in)) == ({"control"}, {"bait"})
    assert pair[["log2_change", "statistic", "low", "high"]].isna().all(axis=None)

    every = data.levels().set_index("gene").loc[["g0", "g1"]]
    assert list(every.absent_in) == ["control", "control, other"]
    assert list(every.p_value) == pytest.approx([12 * 0.02**4] * 2, rel=1e-6, abs=0)
    assert every.log2_change.isna().all()

    rest = data.levels(versus_rest="bait").set_index("gene")
    assert (rest.absent_in["g1"], rest.higher_in["g1"]) == ("the rest", "bait")
    assert rest.q_value["g1"] < 0.05
    means = logs.g0.groupby(sheet.arm).mean()
    assert rest.log2_change["g0"] == pytest.approx(means["bait"] - means["other"])
    assert pd.isna(data.levels(["control", "other"]).set_index("gene").p_value["g1"])


@pytest.mark.parametrize(
    ("groups", "options", "leading"),
    [
        (["control", "treated"], {}, "treated"),
        (["KO", "WT"], {}, "KO"),
        (["DMSO", "drug"], {}, "drug"),
        (["siCtrl", "siTP53"], {}, "siTP53"),
        (["0 h", "6 h"], {}, "6 h"),
        (["liver", "lung"], {}, "liver"),
        (["liver", "lung"], {"reference": "liver"}, "lung"),
        (["control", "treated"], {"reference": "treated"}, "control"),
    ],
)
def test_changes_are_measured_from_the_reference(tmp_path, groups, options, leading):
    sheet = sheet_of(arm=np.repeat(groups, 3))
    logs = logs_for(sheet)
    data = load(tmp_path, sheet, logs, **options)
    change = logs[sheet.arm == leading].mean() - logs[sheet.arm != leading].mean()
    table = data.levels()
    np.testing.assert_allclose(table.log2_change, change[table.gene])
    as_asked = data.levels(groups).log2_change
    np.testing.assert_allclose(as_asked, table.log2_change * (1 if leading == groups[0] else -1))


def test_an_unknown_reference_is_refused(tmp_path):
    with pytest.raises(thp.DataError, match="no group placebo"):
        load(tmp_path, two_arms(3), logs_for(two_arms(3)), reference="placebo")


@pytest.mark.parametrize("kind", ["labels.rds", "rows.rds", "both.rda", "data.h5ad"])
@pytest.mark.parametrize(
    ("order", "leading"), [(["liver", "lung", "gut"], "lung"), (["lung", "liver", "gut"], "liver")]
)
def test_a_factors_first_level_is_the_reference(tmp_path, kind, order, leading):
    import rdata

    sheet = sheet_of(arm=pd.Categorical(np.repeat(["liver", "lung", "gut"], 3), order))
    logs, path, labels = logs_for(sheet), tmp_path / kind, None
    files = path
    if kind == "labels.rds":
        files, labels = tmp_path / "values.csv", path
        logs.T.to_csv(files)
        rdata.write_rds(path, for_rdata(sheet))
    elif kind == "rows.rds":
        rdata.write_rds(path, for_rdata(sheet.join(logs)))
    elif kind == "both.rda":
        rdata.write_rda(path, {"values": for_rdata(logs.T), "samples": for_rdata(sheet)})
    else:
        pytest.importorskip("anndata").AnnData(logs, obs=sheet).write_h5ad(path)
    table = thp.load(files, labels, "arm", leave_out=["gut"]).levels()
    change = logs[sheet.arm == leading].mean() - logs[sheet.arm == order[0]].mean()
    np.testing.assert_allclose(table.log2_change, change[table.gene])


def test_a_gene_that_is_on_only_at_high_doses_follows_the_dose(tmp_path):
    counts = np.random.default_rng(0).poisson(200, (12, 60))
    counts[:, 0] = np.repeat([0, 20, 200, 600], 3)
    frame = pd.DataFrame(counts).rename(index="s{}".format, columns="g{}".format)
    sheet = pd.DataFrame({"dose": np.repeat([0, 1, 2, 3], 3)}, frame.index)
    files = file(frame.rename_axis("sample")), file(sheet.rename_axis("sample"), "sheet.csv")
    best = thp.load(*files, one_group=True).levels(trait="dose").iloc[0]
    assert (best.gene, best.higher_in) == ("g0", "high dose")


def test_counts_that_are_all_too_low_are_refused_in_words():
    counts = np.random.default_rng(0).poisson(1, (12, 60))
    frame = pd.DataFrame(counts).rename(columns="g{}".format).assign(group=["a", "b"] * 6)
    with pytest.raises(thp.DataError, match="too few reads"):
        thp.load(file(frame, index=False), values="counts").levels()


def test_genes_of_equal_variance_share_it_in_an_f_test(tmp_path):
    sheet = sheet_of(arm=np.repeat(list("ABC"), 4))
    logs = logs_for(sheet)
    means = logs.groupby(sheet.arm).transform("mean")
    logs = means + 0.3 * (logs - means) / (logs - means).std()
    contrasts = [{"A": 1, "B": -1}, {"A": 1, "C": -1}]
    expected = plain_test(logs, design_of(sheet, sheet.arm), contrasts)
    assert_agrees(load(tmp_path, sheet, logs).levels(), expected)


def test_large_groups_need_reads_in_seven_tenths_of_the_samples_beyond_ten(tmp_path):
    sheet = two_arms(20)
    counts = counts_for(sheet)
    for samples in (16, 17):
        counts[f"in{samples}"] = np.where(np.arange(40) < samples, 200, 0)
    p_values = load(tmp_path, sheet, counts).levels().set_index("gene").p_value
    assert np.isnan(p_values["in16"]) and not np.isnan(p_values["in17"])


def test_the_chance_of_a_gap_is_a_logistic_regression_on_the_other_values(tmp_path):
    sheet = sheet_of(arm=np.repeat(["bait", "control"], 4))
    logs = logs_for(sheet, genes=600)
    logs = logs.mask(np.random.default_rng(1).random(logs.shape) < special.expit(2 * (6.5 - logs)))
    logs = logs.loc[:, logs.count() >= 4]
    logs["weak"] = np.where(sheet.arm == "bait", np.resize([6.9, 7.1], 8), np.nan)
    others, missing = [], []
    for sample in sheet.index:
        rest = logs[sheet.arm == sheet.arm[sample]].drop(sample)
        others += list(rest.mean()[rest.count() >= 2])
        missing += list(logs.loc[sample].isna()[rest.count() >= 2])
    curve = Logit(missing, np.vander(others, 2)).fit(disp=False)
    (chance,) = curve.predict([[7, 1]])
    found = load(tmp_path, sheet, logs, normalise="none").levels().set_index("gene")
    assert found.p_value["weak"] == pytest.approx(2 * chance**4, rel=0.02)


def test_a_protein_that_is_seldom_seen_is_not_surely_absent(tmp_path):
    sheet = sheet_of(arm=np.repeat(["bait", "control"], 6))
    logs = logs_for(sheet, genes=200)
    logs = logs.mask((np.random.default_rng(2).random(logs.shape) < 0.2) & (logs < 7))
    logs["g0"] = [13, 13.2] + [np.nan] * 10
    table = load(tmp_path, sheet, logs).levels().set_index("gene")
    assert table.p_value["g0"] == pytest.approx(2 * (3 / 6) ** 6)  # four gaps, less one


def test_duplicates_with_gaps_are_tested_as_with_the_true_prior():
    """Simulated variances, of 6 degrees of freedom around 0.09."""
    errors = []
    for seed in range(8):
        random = np.random.default_rng(seed)
        logs = random.normal(25, 2, (3000, 1))
        logs = logs + random.normal(0, 0.3 * np.sqrt(6 / random.chisquare(6, (3000, 1))), (3000, 4))
        logs[:1400, 0] = np.nan
        frame = pd.DataFrame(logs, columns=list("abcd")).add_prefix("protein_", axis=0)
        data = thp.load(frame, pd.Series(list("AABB"), frame.columns), normalise="none")

        whole = frame[1400:]
        residual = whole[["a", "b"]].var(axis=1) + whole[["c", "d"]].var(axis=1)
        t = (whole.a + whole.b - whole.c - whole.d) / 2 / np.sqrt((6 * 0.09 + residual) / 8)
        found = data.levels().set_index("gene").p_value[whole.index]
        errors.append(np.abs(np.log10(found / (2 * stats.t.sf(t.abs(), 8)))).max())
    assert max(errors) < 1, errors
