"""A network's limits bind only the network: simulated studies through every way out."""

import runpy

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.analyses.level_studies import counts_for, load, logs_for, sheet_of, write


def read_levels(folder):
    return pd.read_csv(folder / "levels.csv")


def assert_same(found, expected):
    assert list(found.gene) == list(expected.gene)
    numbers = ["log2_change", "p_value", "mean", "statistic", "low"]
    np.testing.assert_allclose(found[numbers], expected[numbers], rtol=1e-6)


def repeated(folder, monkeypatch):
    """Runs a folder's script, and returns the levels that it finds."""
    monkeypatch.chdir(folder.parent)
    return runpy.run_path(str(folder / "repeat_analysis.py"), run_name="__main__")["levels"]


@pytest.mark.parametrize("make", [thp.coexpression, lambda data: thp.fit(data).test()])
def test_six_beside_two_of_twenty_are_left_out_of_the_network_alone(tmp_path, make):
    sheet = sheet_of(arm=np.repeat(["a", "normal", "z"], [20, 6, 20]))
    logs = logs_for(sheet, genes=20)
    logs["g1"] = logs.g0 + 0.1 * logs.g1
    data = load(tmp_path, sheet, logs)
    assert dict(data.sizes) == {"a": 20, "normal": 6, "z": 20}
    net = make(data)
    without = make(load(tmp_path, sheet, logs, leave_out=["normal"]))
    pd.testing.assert_frame_equal(net.edges, without.edges)
    assert list(net.data.groups) == ["a", "z"]
    assert "normal (6)" in " ".join(net.notices)
    if net.fit:
        pd.testing.assert_frame_equal(net.replicate().edges, without.replicate().edges)
        assert len(net.replicate(data).edges) == len(net.edges) > 0

    levels = data.levels(["z", "normal"])
    net.save(tmp_path / "study.thp")
    opened = thp.open_analysis(tmp_path / "study.thp")
    pd.testing.assert_frame_equal(opened.edges, net.edges)
    opened.export(tmp_path / "out")
    assert_same(read_levels(tmp_path / "out"), levels)
    assert_same(opened.data.levels(["z", "normal"]), levels)


def duplicates():
    sheet = sheet_of(arm=["control", "control", "heat", "heat"])
    return sheet, counts_for(sheet)


def two_usable_genes():
    sheet = sheet_of(arm=["control"] * 3 + ["heat"] * 3)
    logs = logs_for(sheet, genes=12)
    for gene in range(2, 12):
        logs.iloc[gene % 6, gene] = np.nan
    return sheet, logs


@pytest.mark.parametrize("study", [duplicates, two_usable_genes])
def test_a_study_with_no_network_has_its_results(tmp_path, run, monkeypatch, study):
    data = load(tmp_path, *study())
    for make in (thp.fit, thp.coexpression):
        with pytest.raises(thp.DataError, match="at least"):
            make(data)
    names = {path.name for path in data.export(tmp_path / "python")}
    assert {"levels.csv", "volcano.svg", "heat_map.svg", "report.html", "results.xlsx"} <= names
    assert not {"edges.csv", "network.graphml"} & names
    levels = data.levels()
    assert_same(read_levels(tmp_path / "python"), levels)

    status, *printed = run("run", "values.csv", "--labels", "sheet.csv", "--out", "command")
    assert status == 0, printed
    assert levels.attrs["summary"] in "".join(printed)
    assert_same(read_levels(tmp_path / "command"), levels)
    assert_same(repeated(tmp_path / "command", monkeypatch), levels)

    opened = thp.open_analysis(tmp_path / "command/analysis.thp")
    assert opened.edges.empty
    opened.export(tmp_path / "opened")
    assert_same(read_levels(tmp_path / "opened"), levels)
    assert_same(opened.data.levels(), levels)


@pytest.mark.parametrize(
    ("group", "flags", "options", "question"),
    [
        ("strain", "--reference mutant", {"reference": "mutant"}, {}),
        ("strain", "--trait weight", {}, {"trait": "weight"}),
        ("strain", "--trait weight --levels-of wt", {}, {"trait": "weight", "groups": ["wt"]}),
        ("strain + diet", "--interaction", {}, {"interaction": True}),
        (
            "strain + diet",
            "--levels-of wt_fat --levels-of wt_lean --levels-of mutant_fat",
            {},
            {"groups": ["wt_fat", "wt_lean", "mutant_fat"]},
        ),
    ],
)
def test_the_flags_ask_what_python_asks(
    tmp_path, run, monkeypatch, group, flags, options, question
):
    sheet = sheet_of(
        strain=np.repeat(["mutant", "wt"], 6),
        diet=["fat", "lean"] * 6,
        weight=np.random.default_rng(0).uniform(20, 30, 12).round(1),
    )
    levels = load(tmp_path, sheet, logs_for(sheet), group=group, **options).levels(**question)
    files = ["values.csv", "--labels", "sheet.csv", "--group", group]
    status, *printed = run("run", *files, *flags.split(), "--out", "out")
    assert status == 0, printed
    assert_same(read_levels(tmp_path / "out"), levels)
    assert_same(repeated(tmp_path / "out", monkeypatch), levels)
    thp.open_analysis(tmp_path / "out/analysis.thp").export(tmp_path / "opened", ["levels.csv"])
    assert_same(read_levels(tmp_path / "opened"), levels)


def test_the_command_writes_further_pictures(tmp_path, run):
    values, sheet = write(tmp_path, *duplicates())
    further = ["--write", "volcano.pdf", "--write", "heat_map.png"]
    assert run("run", values, "--labels", sheet, *further, "--out", "out")[0] == 0
    assert (tmp_path / "out/volcano.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "out/heat_map.png").read_bytes().startswith(b"\x89PNG")


def test_a_report_on_one_group_has_no_heat_map_of_the_groups(tmp_path):
    sheet = sheet_of(arm=np.repeat(["a", "b"], 15))
    logs = logs_for(sheet, genes=30)
    logs.iloc[:, :15] += np.random.default_rng(3).normal(size=(30, 3)).repeat(5, axis=1)
    heat_maps = []
    for options in ({}, {"one_group": True}):
        net = thp.coexpression(load(tmp_path, sheet, logs, **options))
        assert len(net.module_summary())
        (report,) = net.export(tmp_path / "out", ["report.html"], force=True)
        page = report.read_text(encoding="utf-8")
        section = page.split("<h2>Modules</h2>")[1].split("<h2>")[0]
        heat_maps.append("<svg" in section or "<img" in section or "plotly" in section)
    assert heat_maps == [True, False]


def test_two_samples_in_all_are_refused(tmp_path):
    sheet = sheet_of(weight=[21.5, 24.0])
    with pytest.raises(thp.DataError, match="only 2 independent samples"):
        load(tmp_path, sheet, logs_for(sheet), one_group=True)
    with pytest.raises(thp.DataError, match="only 2 independent samples"):
        thp.Dataset.from_arrays({"a": logs_for(sheet).to_numpy()})
