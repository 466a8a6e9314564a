"""Analyses saved in each format open with the results that they were saved with."""

import json

import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import ROOT

ANSWERS = json.loads((ROOT / "tests/data/version2_answers.json").read_text(encoding="utf-8"))


def assert_columns(table, expected):
    for name, values in expected.items():
        found = [None if pd.isna(value) else value for value in table[name]]
        close = [pytest.approx(x, rel=1e-7, abs=0) if type(x) is float else x for x in values]
        assert found == close, name


@pytest.fixture(params=[(name, again) for name in ANSWERS for again in (False, True)], ids=str)
def saved(request, tmp_path):
    name, saved_again = request.param
    net = thp.open_analysis(ROOT / f"tests/data/version2_{name}.thp")
    if saved_again:
        net.save(tmp_path / "again.thp")
        net = thp.open_analysis(tmp_path / "again.thp")
    return net, ANSWERS[name]


def test_the_saved_results_are_unchanged(saved):
    net, known = saved
    assert_columns(net.edges, known["edges"])
    assert_columns(net.annotated(), known["annotated"])
    assert_columns(net.modules(), known["modules"])
    assert_columns(net.module_summary(), known["module_summary"])
    assert_columns(net.link(net.edges.gene_a[0], net.edges.gene_b[0]).groups, known["link"])
    assert net.differences.p_value == pytest.approx(known["p_value"], rel=1e-9)
    assert_columns(net.differences.genes, known["rewired"])
    assert_columns(net.differences.network.edges, known["changed"])


def test_further_tests_use_the_saved_maths(saved):
    net, known = saved
    assert_columns(net.fit.test("linear", signs=(1, 1, -1), alpha=0.2).edges, known["linear_again"])
    if expected := known.get("differences_again"):
        again = net.fit.differences(versus_rest="T-lineage", alpha=0.3)
        assert again.p_value == pytest.approx(expected["p_value"], rel=1e-7)
        assert_columns(again.genes, expected["genes"])
        assert_columns(again.network.edges, expected["links"])


@pytest.mark.parametrize("kind", ["direct", "coexpression"])
def test_format_version_3_opens_whole(kind):
    known = json.loads((ROOT / "tests/data/version3_answers.json").read_text("utf-8"))[kind]
    net = thp.open_analysis(ROOT / f"tests/data/version3_{kind}.thp")
    kept = [name for name, result in net._record.results.items() if result]
    assert {"module_traits", "module_survival", "checks"} <= set(kept)
    assert len(net.edges) == known["links"] and net.module_summary().name[0] == "my module"
    found = {
        "edges": net.edges.head(8),
        "modules": net.modules(),
        "summary": net.module_summary(),
        "levels": net.data.levels().head(4),
        "traits": net.module_traits(group="A").head(3),
        "survival": net.module_survival(group="A").head(3),
    }
    for name, table in found.items():
        assert_columns(table, known["tables"][name])
