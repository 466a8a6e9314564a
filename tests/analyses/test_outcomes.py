"""Modules against annotations and survival, beside statsmodels, SciPy and known answers."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.duration.survfunc import SurvfuncRight, survdiff
from statsmodels.formula.api import ols

import thp_core as thp
from tests.analyses.cohort import cohort, network
from tests.helpers import ROOT, file, noticed
from thp_core.analyses.outcomes import survival_columns
from thp_core.inference.survival import Outcomes, cox, kaplan_meier, log_rank


def test_cox_log_rank_and_curves_agree_with_statsmodels():
    random = np.random.default_rng(1)
    x, strata = random.normal(size=(90, 3)), random.choice(list("ABC"), 90)
    outcomes = Outcomes(np.ceil(random.exponential(4 * np.exp(-x[:, 0]))), random.random(90) < 0.7)
    beta, error = cox(x, outcomes, strata)
    for j in range(3):
        model = PHReg(outcomes.time, x[:, [j]], outcomes.died, ties="efron", strata=strata).fit()
        assert (beta[j], error[j]) == pytest.approx((model.params[0], model.bse[0]), rel=1e-6)
    groups = [outcomes.take(strata == name) for name in "ABC"]
    assert log_rank(groups) == pytest.approx(survdiff(*outcomes, strata))
    times, left = kaplan_meier(outcomes)
    curve = SurvfuncRight(*outcomes)
    assert times[1:-1].tolist() == curve.surv_times.tolist()
    assert left[1:-1] == pytest.approx(curve.surv_prob)
    assert outcomes.at_risk(curve.surv_times).tolist() == curve.n_risk.tolist()


def test_a_perfect_order_has_no_estimate():
    time = np.arange(1.0, 9)
    x = np.column_stack([-time / 2, [1, 0, 2, 0, 1, 3, 0, 1]])
    beta, error = cox(x, Outcomes(time, np.ones(8, bool)), np.zeros(8))
    assert np.isnan([beta[0], error[0]]).all() and np.isfinite([beta[1], error[1]]).all()


def test_known_survival(tcga):
    net = tcga.test().with_modules()
    known = pd.read_csv(ROOT / "tests/data/ovarian_tcga_survival.tsv", sep="\t")
    found = net.module_survival("OS", "status")
    pd.testing.assert_frame_equal(found, known[list(found)], rtol=1e-5, check_dtype=False)
    assert found.module[found.q_value.idxmin()] == net.module_genes("IGF1").module[0]
    assert "1.41" in found.attrs["summary"]
    assert noticed(net, "status = 1", "319 of 511") and net.module_survival().equals(found)


@pytest.mark.parametrize("sign", [1, -1])
def test_annotations_agree_with_plain_models(sign):
    age = sign * cohort()[1].age.mask(np.arange(120) % 9 == 0)
    net = network(age=age)
    found, scores = net.module_traits(), net.module_scores()
    frame = net.data.annotations.assign(group=scores.group, score=scores[1])

    def within(column, rows):
        ranked = rows.groupby("group")[column].transform(
            lambda x: stats.norm.ppf((x.rank() - 0.5) / len(x))
        )
        return ranked - ranked.groupby(rows.group).transform("mean")

    aged = frame.dropna(subset="age")
    aged = aged.assign(y=within("score", aged), x=within("age", aged))
    row = found.query("module == 1 and trait == 'age'").iloc[0]
    assert (row.effect, row.samples) == (pytest.approx(aged.x.corr(aged.y)), len(aged))
    assert row.p_value == pytest.approx(
        ols("y ~ group + x", aged).fit().pvalues["x"], rel=1e-6, abs=0
    )

    frame = frame.assign(y=within("score", frame))
    small, large = ols("y ~ group", frame).fit(), ols("y ~ group + stage", frame).fit()
    row = found.query("module == 1 and trait == 'stage'").iloc[0]
    assert (row.effect, row.p_value) == pytest.approx(
        (1 - large.ssr / small.ssr, large.compare_f_test(small)[1])
    )
    assert found.q_value.tolist() == pytest.approx(stats.false_discovery_control(found.p_value))
    assert found.trait[0] == "age" and "site" not in set(found.trait)
    assert "site" in found.attrs["notices"][0]
    assert set(found.trait) == {"age", "stage"} and "OS_MONTHS" in found.attrs["notices"][1]


@pytest.mark.parametrize(
    ("time", "event", "codes", "taken"),
    [
        ("OS.time", "OS", (1, 0), "1"),
        ("days", "vital_status", ("Dead", "Alive"), "Dead"),
        ("futime", "event", ("TRUE", "FALSE"), "TRUE"),
        ("time", "status", (2, 1), None),
        ("time", "censored", (1, 0), None),
        ("time", "censorship", (0, 1), None),
        ("time", "isCensored", ("FALSE", "TRUE"), None),
        ("time", "CNSR", (0, 1), "0"),
        ("time", "censoring", ("dead", "censored"), "dead"),
        ("time", "status", ("relapse", "none"), None),
    ],
)
def test_only_a_usual_coding_is_taken_without_asking(time, event, codes, taken):
    values, sheet = cohort()
    expected = network().module_survival()
    sheet[event] = np.where(sheet.pop("OS_STATUS") == "1:DECEASED", *codes)
    sheet[time] = sheet.pop("OS_MONTHS")
    net = thp.fit(thp.load(file(values), file(sheet, "sheet.csv"), "subtype")).test()
    if taken:
        assert net.module_survival().equals(expected) and noticed(net, f"{event} = {taken}")
    else:
        assert not survival_columns.usual_pairs(net.data._record)
        with pytest.raises(thp.DataError, match="Which value.*event_value"):
            net.module_survival(time, event)
    assert net.module_survival(time, event, codes[0]).equals(expected)


def test_the_living_take_their_last_follow_up():
    _, sheet = cohort()
    dead = sheet.OS_STATUS == "1:DECEASED"
    net = network(
        days_to_death=sheet.OS_MONTHS.where(dead),
        days_to_last_followup=sheet.OS_MONTHS.where(~dead),
    )
    assert net.module_survival("days_to_death", "OS_STATUS").equals(net.module_survival())


def test_each_fault_of_the_outcomes_gets_a_plain_message():
    _, sheet = cohort()
    with pytest.raises(thp.DataError, match="cannot be negative.*P00"):
        network(OS_MONTHS=sheet.OS_MONTHS.mask(sheet.index == "P00", -3)).module_survival()
    with pytest.raises(thp.DataError, match="no events"):
        network(OS_STATUS="0:LIVING").module_survival()
    net = network(OS_STATUS=sheet.OS_STATUS.mask(sheet.subtype == "B", "0:LIVING"))
    pd.testing.assert_frame_equal(net.module_survival(group="A"), net.module_survival())
    assert noticed(net, "no events in B")
    highest = net.module_scores()[1].idxmax()
    net = network(OS_STATUS=np.where(sheet.index == highest, "dead", "alive"))
    assert np.isnan(net.module_survival().hazard_ratio[0]) and noticed(net, "did not converge")


def test_the_command_says_once_that_a_model_did_not_converge(run):
    values, sheet = cohort()
    highest = network().module_scores()[1].idxmax()
    values.to_csv("values.csv")
    sheet.assign(OS_STATUS=np.where(sheet.index == highest, "dead", "alive")).to_csv("sheet.csv")
    given = ["values.csv", "--labels", "sheet.csv", "--group", "subtype", "--coexpression"]
    code, _, err = run("run", *given, "--out", "out")
    assert code == 0 and err.count("Warning: the model did not converge") == 1
    assert err.count("with only 1 event") == 1


def test_a_subject_never_counts_twice():
    net = network(subject="who", who=[f"X{i}" for i in (*range(70), *range(50))])
    for ask in (net.module_traits, net.module_survival):
        with pytest.raises(thp.DataError, match="count twice"):
            ask()
    assert set(net.module_traits(group="B").samples) == {50}


def test_exports_the_script_and_the_saved_file_keep_the_questions(run, tmp_path):
    values, sheet = cohort()
    values.to_csv("values.csv")
    sheet.assign(OS_STATUS=sheet.OS_STATUS.map({"1:DECEASED": 2, "0:LIVING": 1})).to_csv(
        "sheet.csv"
    )
    given = [
        "run",
        "values.csv",
        "--labels",
        "sheet.csv",
        "--group",
        "subtype",
        "--coexpression",
        "--out",
        "out",
    ]
    code, _, err = run(*given, "--survival", "OS_MONTHS", "OS_STATUS")
    assert code == 2 and "--event-value" in err
    code, out, _ = run(
        *given, "--survival", "OS_MONTHS", "OS_STATUS", "--event-value", 2, "--outcome-group", "A"
    )
    assert code == 0 and "with survival in A" in out and "association" in out
    report = (tmp_path / "out/report.html").read_text("utf-8").partition("<body>")[2]
    assert report.index("The modules at a glance") < report.index("thp-map") and "Efron" in report
    thp.open_analysis("out/analysis.thp").export("reopened")
    runpy.run_path("out/repeat_analysis.py")
    for name in ("module_traits.csv", "module_survival.csv"):
        assert (
            len(
                {
                    (tmp_path / folder / name).read_bytes()
                    for folder in ("out", "reopened", "repeated")
                }
            )
            == 1
        )


@pytest.mark.parametrize(
    ("time", "event"), [("DFS_MONTHS", "DFS_STATUS"), ("relapse_free_days", "relapse")]
)
def test_a_time_brings_its_own_event_column(time, event):
    values, sheet = cohort()
    sheet[time] = sheet.OS_MONTHS.to_numpy()[::-1]
    sheet[event] = (sheet.OS_STATUS == "1:DECEASED").to_numpy()[::-1].astype(int)
    net = thp.coexpression(thp.load(file(values), file(sheet, "sheet.csv"), "subtype"))
    found = net.module_survival(time.swapcase())
    assert noticed(net, f"{event} = 1")
    assert found.equals(net.module_survival(time, event, 1))
    assert not found.equals(net.module_survival(time, "os_status"))
