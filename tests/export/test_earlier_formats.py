"""Analyses saved in each format open with the results that they were saved with."""

import json

import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import ROOT

ANSWERS = json.loads((ROOT / "tests/data/version2_answers.json").read_text(encoding="utf-8"))
STUDIES = json.loads((ROOT / "tests/data/version3_studies.json").read_text(encoding="utf-8"))
CORRECTED = "a test that has since been corrected"


def opened(name, folder=None):
    """With a folder, the analysis is saved there in today's format, and opened from that."""
    net = thp.open_analysis(ROOT / f"tests/data/{name}.thp")
    if folder:
        net.save(folder / "again.thp")
        net = thp.open_analysis(folder / "again.thp")
    return net


def exported(net, name, folder):
    (path,) = net.export(folder, [name])
    return pd.read_csv(path) if path.suffix == ".csv" else path.read_text(encoding="utf-8")


def assert_columns(table, expected):
    for name, values in expected.items():
        found = [None if pd.isna(value) else value for value in table[name]]
        close = [pytest.approx(x, rel=1e-7, abs=0) if type(x) is float else x for x in values]
        assert found == close, name


@pytest.fixture(params=[(name, again) for name in ANSWERS for again in (False, True)], ids=str)
def saved(request, tmp_path):
    name, saved_again = request.param
    return opened(f"version2_{name}", tmp_path if saved_again else None), ANSWERS[name]


def test_the_saved_results_are_unchanged(saved):
    net, known = saved
    assert_columns(net.edges, known["edges"])
    assert_columns(net.annotated(), known["annotated"])
    assert_columns(net.modules(), known["modules"])
    assert_columns(net.module_summary(), known["module_summary"])
    link = net.link(net.edges.gene_a[0], net.edges.gene_b[0])
    assert_columns(link.groups, {name: known["link"][name] for name in ("z", "r")})
    assert CORRECTED in net.differences.summary
    assert net.differences.p_value == pytest.approx(known["p_value"], rel=1e-9)
    assert_columns(net.differences.genes, known["rewired"])
    assert_columns(net.differences.network.edges, known["changed"])


@pytest.mark.parametrize("name", ["version1", "version1_small", "version2_linear"])
def test_further_tests_use_the_maths_of_today(name):
    net = opened(name)
    anew = thp.fit(net.data, penalty=net.fit.penalty)
    for test in ("chi", "linear"):
        again, expected = (fit.test(test, alpha=0.2) for fit in (net.fit, anew))
        pd.testing.assert_frame_equal(again.edges, expected.edges, rtol=1e-3, atol=0)
        assert not any("corrected" in notice for notice in again.notices)
    assert CORRECTED not in net.fit.differences().summary
    assert sum("corrected" in notice for notice in net.notices) == 1


def test_the_methods_claim_no_confirming_fit_for_saved_links(tmp_path):
    net = opened("version2_linear")
    net.fit.test("linear")
    assert "common to all groups" not in exported(net, "methods.txt", tmp_path)


@pytest.mark.parametrize("saved_again", [False, True])
@pytest.mark.parametrize("name", STUDIES)
def test_studies_of_release_1_2_open_without_the_maths_of_today(
    name, saved_again, tmp_path, monkeypatch
):
    monkeypatch.delattr("thp_core.analyses.levels.declaration.find_levels")
    monkeypatch.delattr("thp_core.modules.record.cluster")
    monkeypatch.setattr("thp_core.modules.names.BARS", {})
    net, known = opened(f"version3_{name}", tmp_path if saved_again else None), STUDIES[name]
    found = {"edges": net.edges, "modules": net.modules(), "summary": net.module_summary()}
    found["levels"] = exported(net, "levels.csv", tmp_path)
    if name == "cohort":
        found |= {"traits": net.module_traits(), "survival": net.module_survival()}
        found |= {"rewired": net.differences.genes, "changed": net.differences.network.edges}
        assert net.differences.p_value == known["p_value"]
        assert net.differences.summary.count(CORRECTED) == 1
    for table, expected in known["tables"].items():
        assert_columns(found[table], expected)
    assert sum("load the original files again" in notice for notice in net.notices) == 1


def test_saved_counts_keep_their_sign_and_their_division(tmp_path):
    net = opened("version3_counts")
    assert STUDIES["counts"]["levels_summary"] in exported(net, "methods.txt", tmp_path)
    script = exported(net, "repeat_analysis.py", tmp_path)
    assert "normalise='total'" in script and "groups=['control', 'treated']" in script
    assert any("divided by their totals" in notice for notice in net.notices)


def test_saved_names_stay_when_one_module_is_renamed():
    net = opened("version2_linear")
    before = net.module_summary()
    after = net.rename_modules({len(before): "mine"})
    assert after.name.tolist() == [*before.name[:-1], "mine"] and before.term.notna().any()


def test_levels_say_what_an_earlier_file_lacks():
    notices = " ".join(opened("version1").data.levels().attrs["notices"])
    assert "only the analysed genes" in notices and "group by group" in notices


@pytest.mark.parametrize("kind", ["direct", "coexpression"])
def test_format_version_3_opens_whole(kind, tmp_path):
    known = json.loads((ROOT / "tests/data/version3_answers.json").read_text("utf-8"))[kind]
    net = thp.open_analysis(ROOT / f"tests/data/version3_{kind}.thp")
    kept = [name for name, result in net._record.results.items() if result]
    assert {"module_traits", "module_survival", "checks"} <= set(kept)
    assert len(net.edges) == known["links"] and net.module_summary().name[0] == "my module"
    found = {
        "edges": net.edges.head(8),
        "modules": net.modules(),
        "summary": net.module_summary(),
        "levels": exported(net, "levels.csv", tmp_path).head(4),
        "traits": net.module_traits(group="A").head(3),
        "survival": net.module_survival(group="A").head(3),
    }
    for name, table in found.items():
        assert_columns(table, known["tables"][name])


def test_the_script_of_an_earlier_file_finds_no_subjects_and_keeps_the_controls(tmp_path):
    script = exported(opened("version2_linear"), "repeat_analysis.py", tmp_path).replace("'", '"')
    assert 'subject="none"' in script and "drop_controls=False" in script


@pytest.mark.parametrize("saved_again", [False, True])
def test_format_version_4_opens_whole(saved_again, tmp_path, monkeypatch):
    monkeypatch.delattr("thp_core.analyses.levels.declaration.find_levels")
    known = json.loads((ROOT / "tests/data/version4_answers.json").read_text("utf-8"))
    net = opened("version4", tmp_path if saved_again else None)
    found = {
        "edges": net.edges,
        "modules": net.modules(),
        "module_summary": net.module_summary(),
        "levels": exported(net, "levels.csv", tmp_path),
        "module_wiring": exported(net, "module_wiring.csv", tmp_path),
        "module_traits": net.module_traits(),
        "module_survival": net.module_survival(),
        "rewired_genes": net.differences.genes,
        "changed_links": net.differences.network.edges,
    }
    for table, expected in known.items():
        assert_columns(found[table], expected)
