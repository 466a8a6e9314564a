import json
import re
import socket
import time

import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import LEUKAEMIA, ROOT, table, transposed
from thp_core import cli
from thp_core.cli import console
from thp_core.inference import cost
from thp_core.support import monitor


def test_run_writes_the_results_and_guards_them(run, tmp_path):
    code, out, _ = run("run", LEUKAEMIA, "--out", "results")
    assert code == 0 and out.startswith("144 direct links") and "groups differ (p = 0.0005)" in out
    written = {path.name for path in (tmp_path / "results").iterdir()}
    assert {
        "edges.csv",
        "hubs.csv",
        "modules.csv",
        "results.xlsx",
        "network.graphml",
        "report.html",
    } <= written
    code, _, error = run("run", LEUKAEMIA, "--out", "results", "--top", 20)
    assert code == 2 and "--force" in error
    assert run("run", LEUKAEMIA, "--out", "results", "--force", "--alpha", 2)[0] == 2
    assert len(pd.read_csv("results/edges.csv")) == 144
    assert run("run", LEUKAEMIA, "--out", "results", "--force", "--top", 20)[0] == 0
    assert len(pd.read_csv("results/edges.csv")) < 50


@pytest.mark.parametrize("signs", ["-1,1", "-+", "(-1, +1)"])
def test_run_gives_what_the_api_gives(run, signs):
    flags = [
        "--merge",
        "B BCR-ABL",
        "B",
        "--merge",
        "B no fusion",
        "B",
        "--top",
        40,
        "--method",
        "published",
        "--jobs",
        1,
    ]
    flags += [
        "--test",
        "linear",
        "--signs",
        signs,
        "--alternative",
        "less",
        "--alpha",
        0.01,
        "--correction",
        "none",
    ]
    assert run("run", LEUKAEMIA, "--out", "out", "--penalty", 0.6, *flags)[0] == 0
    fit = thp.fit(
        thp.load(LEUKAEMIA, merge={"B": ["B BCR-ABL", "B no fusion"]}, top=40), "published", 0.6
    )
    expected = fit.test(
        "linear", signs=(-1, 1), alternative="less", alpha=0.01, correction="none"
    ).edges
    pd.testing.assert_frame_equal(pd.read_csv("out/edges.csv"), expected, check_dtype=False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "absent.csv", "--out", "out"], "no file"),
        (["run", LEUKAEMIA, "--out", LEUKAEMIA], "need a folder"),
        (["run", LEUKAEMIA, "--out", "out", "--test", "linear", "--signs", "1,x,1"], "holds x"),
        (["run", LEUKAEMIA, "--out", "out", "--jobs", "0"], "jobs must be"),
        (["run", LEUKAEMIA, "--out", "out", "--compare", "T-lineage", "X"], "no group X"),
        (
            [
                "run",
                LEUKAEMIA,
                "--out",
                "out",
                "--compare-to-rest",
                "T-lineage",
                "--no-differences",
            ],
            "only one of",
        ),
        (["run", LEUKAEMIA, "--out", "out", "--hidden-factors", "some"], "hidden_factors"),
        (["run", LEUKAEMIA, "--out", "out", "--module-sets", "absent.gmt"], "no file"),
        (["run", LEUKAEMIA, "--out", "out", "--replicate", "absent.csv"], "second cohort"),
        (
            [
                "run",
                LEUKAEMIA,
                "--out",
                "out",
                "--replicate",
                ROOT / "tests/data/reference/data.csv",
            ],
            "share only",
        ),
        (["run", LEUKAEMIA, "--out", "out", "--replicate-group", "x"], "Add --replicate"),
        (
            ["run", LEUKAEMIA, "--out", "out", "--split-halves", "--test", "difference"],
            "not differences",
        ),
        (["inspect", LEUKAEMIA, "--group", "kind"], "no column 'kind'"),
        (["open", LEUKAEMIA], "not a saved analysis"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message, tmp_path, monkeypatch):
    monkeypatch.delattr("thp_core.inference.fit.solve")
    code, _, error = run(*arguments)
    assert code == 2 and message in error and "Traceback" not in error
    assert not list(tmp_path.iterdir())


def test_run_compares_checks_and_replicates_and_names_stale_files(run):
    table((40, 40), 12).to_csv("data.csv")
    table((40, 40), 12).iloc[:, 1:].to_csv("unlabelled.csv")
    flags = [
        "--compare",
        "B",
        "A",
        "--hidden-factors",
        "auto",
        "--checks",
        "--replicate",
        "unlabelled.csv",
    ]
    code, out, _ = run("run", "data.csv", "--out", "out", "--method", "published", *flags)
    assert code == 0 and "Replication: " in out
    assert out.count("As a whole, the networks of B and A") == 1
    assert "Differences: No single gene or link stands out." in out
    net = thp.open_analysis("out/analysis.thp")
    assert (len(net.checks), net.fit.hidden_factors, net.differences.network.fit.method) == (
        3,
        "auto",
        "calibrated",
    )
    code, out, error = run(
        "run", "data.csv", "--out", "out", "--force", "--no-differences", "--split-halves"
    )
    assert code == 0 and "Differences" not in out and "the other half" in out
    stale = "module_wiring.csv, rewired_genes.csv, changed_links.csv, checks.csv"
    assert f"still holds {stale} from" in error


def test_run_finds_plain_modules_and_names_them_by_own_sets(run, leukaemia, tmp_path):
    (tmp_path / "sets.gmt").write_text("red cell\t\tHBB\tHBD\tHBA2\tALAS2\n", encoding="ascii")
    assert (
        run("run", LEUKAEMIA, "--out", "out", "--plain-modules", "--module-sets", "sets.gmt")[0]
        == 0
    )
    net = leukaemia.test()
    expected = net.modules(weighted=False, max_size=None).gene.tolist()
    assert pd.read_csv("out/modules.csv").gene.tolist() == expected != net.modules().gene.tolist()
    assert pd.read_csv("out/module_summary.csv").term.dropna().tolist() == ["red cell"]


def test_a_comparison_that_cannot_be_made_does_not_fail_the_run(run, monkeypatch):
    def refuse(*_):
        raise thp.DataError("Too many pairs.")

    monkeypatch.setattr("thp_core.analyses.wiring.declaration.compare_networks", refuse)
    code, _, error = run("run", LEUKAEMIA, "--out", "out", "--top", 20)
    assert code == 0 and "Too many pairs." in error


def test_a_busy_port(run):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        code, _, error = run("--port", listener.getsockname()[1])
    assert code == 2 and "Choose another" in error


def test_inspect_reports_before_cleaning(run):
    matrix, labels = transposed(table((20, 10)).assign(G0=1.0))
    matrix.to_csv("matrix.csv")
    labels[:-7].to_csv("labels.csv")
    found = json.loads(run("inspect", "matrix.csv", "--labels", "labels.csv", "--json")[1])
    assert found.pop("notices")
    assert found == {"samples": 30, "genes": 8, "groups": {"A": 20, "B": 3}}
    assert "Groups: none" in run("inspect", "matrix.csv")[1]


def test_long_work_shows_progress(capsys):
    with cli.progress_bars():
        monitor.advance("Fitting genes", 0, 4)
        time.sleep(1.1)
        monitor.advance("Fitting genes", 1, 4)
    assert "Fitting genes:  25%" in capsys.readouterr().err


def test_a_step_that_reports_nothing_still_shows_its_clock(capsys, monkeypatch):
    monkeypatch.setattr(console, "DELAY", 0.01)
    shown = ""
    with cli.progress_bars(), monitor.one_step("Loading"):
        monitor.advance("Reading files", 0, 2)
        monitor.advance("Reading files", 2, 2)
        for _ in range(600):
            shown += capsys.readouterr().err
            if shown.count("Loading: 00:") > 1:
                break
            time.sleep(0.05)
    assert shown.count("Loading: 00:") > 1


def test_a_stage_goes_on_after_one_within_it(capsys, monkeypatch):
    monkeypatch.setattr(console, "DELAY", 0)
    with cli.progress_bars():
        monitor.advance("Writing files", 0, 4)
        monitor.advance("Finding partners", 0, 7)
        monitor.advance("Finding partners", 7, 7)
        monitor.advance("Writing files", 3, 4)
    assert "Writing files:  75%" in capsys.readouterr().err


def test_the_estimate_covers_every_step_that_is_asked_for(run, monkeypatch):
    monkeypatch.setattr(cost, "_speed", lambda: 1e9)

    def stop(*_):
        raise thp.DataError("Far enough.")

    def seconds(*flags):
        _, _, said = run("run", LEUKAEMIA, "--out", "results", "--jobs", 1, *flags)
        return float(re.search(r"rest of the run will take about (\d+\.\d+)", said)[1])

    monkeypatch.setattr("thp_core.cli.run.duration", str)
    monkeypatch.setattr("thp_core.cli.run.fit_data", stop)
    fit = cost.estimate(150, [37, 42, 33]).seconds
    assert fit < seconds("--no-differences") < seconds() - fit
    assert seconds() < seconds("--split-halves") < seconds("--checks")


def test_a_tilde_is_the_home_folder_in_every_flag(run, home, monkeypatch):
    matrix, labels = transposed(table())
    matrix.to_csv(home / "data.csv")
    labels.to_csv(home / "labels.csv")
    (home / "sets.gmt").write_text("some\t\tG0\tG1\tG2\tG3\tG4\n", encoding="ascii")
    arguments = [
        "run",
        "~/data.csv",
        "--labels=~/labels.csv",
        "--gmt=~/sets.gmt",
        "--gene-set=some",
        "--out=~/out",
    ]
    code, out, _ = run(*arguments)
    assert code == 0 and str(home / "out") in out
    opened = []
    monkeypatch.setattr(cli.launcher, "serve", lambda *_, analysis, **__: opened.append(analysis))
    assert run("open", "~/out/analysis.thp")[0] == 0
    assert opened == [home / "out/analysis.thp"]


def test_a_fault_of_the_program_says_where_to_report_it(run, monkeypatch):
    monkeypatch.setattr("thp_core.export.saved.read_analysis", lambda _: 1 / 0)
    code, _, error = run("open", ROOT / "tests/data/version2.thp")
    assert code == 1 and "ZeroDivisionError" in error and "issue tracker" in error


def test_roles_gaps_and_groups_can_be_given(run, tmp_path):
    frame = table().astype({"G1": object})
    frame.iloc[0, 2] = "lost"
    frame.to_csv("a.csv")
    given = ["a.csv", "--role", "G0=ignored", "--missing", "lost", "--assign", "P00", "B"]
    found = json.loads(run("inspect", *given, "--json")[1])
    assert (found["genes"], found["groups"]) == (7, {"A": 23, "B": 27})
    assert run("run", *given, "--zeros", "measured", "--out", "out")[0] == 0
    assert "roles={'G0': 'ignored'}" in (tmp_path / "out/repeat_analysis.py").read_text(
        encoding="utf-8"
    )
    assert thp.open_analysis("out/analysis.thp").fit.data._record.recipe.options()["assign"] == {
        "P00": "B"
    }
