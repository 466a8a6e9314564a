"""Differences, checks and replication reach every export, the script and the saved analysis."""

import ast
import html
import io
import json
import re
import runpy
import zipfile
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import LEUKAEMIA, ROOT, file
from thp_core.analyses import modules
from thp_core.analyses.declared import findings_of
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.export import files
from thp_core.export.saved.migration import CORRECTED_TEST
from thp_core.inference import fit as fit_module
from thp_core.inference.link_kinds import direct

VERSION_2 = ROOT / "tests/data/version2.thp"
FINDINGS = ["rewired_genes.csv", "changed_links.csv", "checks.csv", "replication.csv"]


def test_format_version_2_opens_whole_with_nothing_computed_again(monkeypatch):
    monkeypatch.delattr(fit_module, "solve")
    monkeypatch.delattr(direct.DirectLink, "select")
    monkeypatch.delattr(direct, "find_differences")
    net = thp.open_analysis(VERSION_2)
    expected = json.loads(VERSION_2.with_suffix(".json").read_text(encoding="utf-8"))
    answers = {found.title: found.sentence for found in findings_of(net._record)}
    assert answers.pop("Modules").startswith("24 genes form 11 modules")
    assert answers.pop("Modules and annotations").endswith("within the groups: batch.")
    assert "principal components" in answers.pop("The samples at a glance")
    earlier = expected["answers"]
    told = earlier["Differences"].replace("The networks", "As a whole, the networks")
    earlier["Differences"] = told.replace("e-05). ", f"e-05). {CORRECTED_TEST} ")
    earlier["Hidden factors"] = earlier["Hidden factors"].replace(
        "Passed.", "For information only."
    )
    assert earlier.pop("Histogram of p-values").endswith(net.checks["p_value_histogram"].verdict)
    assert (net.summary.replace("direct ", ""), answers) == (
        expected["summary"],
        expected["answers"],
    )
    assert net.differences.genes.gene.tolist() == expected["rewired"]
    assert net.differences._record is net._record.fit.memo["differences"]
    assert net.differences.network.settings.contrast == (1, -1, -1)
    assert (net.fit.hidden_factors, net.fit._record.factors) == ("auto", expected["factors"])
    assert net.fit.data._record.annotations["batch"] == ["x", "y"] * 120
    assert net.checks["stability"]._record.arguments == {"runs": 3, "seed": 2}
    assert net._record.results["replication"].preparation == {
        "files": ["second.csv"],
        "subject": "none",  # the defaults under which it was read
        "drop_controls": False,
    }
    assert (
        modules.OWN_ENRICHMENT.result(net._record).sets
        == net._record.choices.naming_sets.sets
        == {"first": [0, 1, 2, 3, 4]}
    )


@pytest.mark.parametrize(
    ("section", "change", "message"),
    [
        ("fit", {"factors": [999, 999, 999]}, "hidden factors"),
        ("fit", {"hidden_factors": "x"}, "hidden factors"),
        ("annotations", {"batch": ["x"]}, "sizes disagree"),
        ("replication", {"chance": 2}, "out of range"),
        ("differences", {"test": {"test": "chi"}}, "another test"),
    ],
)
def test_damaged_findings_are_refused(section, change, message):
    content = io.BytesIO()
    with zipfile.ZipFile(VERSION_2) as original, zipfile.ZipFile(content, "w") as archive:
        index = json.loads(original.read("analysis.json"))
        index[section] |= change
        for name in original.namelist():
            archive.writestr(
                name, json.dumps(index) if name == "analysis.json" else original.read(name)
            )
    with pytest.raises(thp.DataError, match=message):
        thp.open_analysis(file(content.getvalue(), "altered.thp"))


def test_every_export_holds_the_findings(tmp_path):
    net = thp.open_analysis(VERSION_2)
    net.export(tmp_path)
    diff, replication = net.differences, net._record.results["replication"]
    book = pd.read_excel(tmp_path / "results.xlsx", None, engine="openpyxl")
    assert book["rewired_genes"].gene.tolist() == diff.genes.gene.tolist() != []
    assert len(book["changed_links"]) == len(diff.network.edges) > 0 and len(book["checks"]) == 3
    held = replication.edges.replicated.sum()
    assert (pd.read_csv(tmp_path / "replication.csv").verdict == "Replicated").sum() == held > 0
    graph = nx.read_graphml(tmp_path / "network.graphml")
    assert {gene for gene, rewired in graph.nodes(data="rewired") if rewired} == set(
        diff.genes.gene
    )
    assert sum(verdict == "Replicated" for *_, verdict in graph.edges(data="replication")) == held
    assert any(change for *_, change in graph.edges(data="change"))
    for name in ("report.html", "methods.txt"):
        text = html.unescape((tmp_path / name).read_text(encoding="utf-8"))
        assert all(
            part in text for part in (diff.summary, replication.summary, "Onatski", "seed 2")
        )


def assert_only_public_names(code):
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/api.md").read_text(encoding="utf-8")))
    steps = [node for node in ast.parse(code).body if not isinstance(node, ast.FunctionDef)]
    used = [node for step in steps for node in ast.walk(step) if isinstance(node, ast.Attribute)]
    assert {node.attr for node in used if not ast.unparse(node).startswith("sys.")} <= listed
    assert {step.module for step in steps if isinstance(step, ast.ImportFrom)} <= {
        "contextlib",
        "pathlib",
    }


def assert_repeats(net, names, folder, monkeypatch):
    """Both the script and the saved analysis give these files again, byte for byte."""
    net.export(folder)
    monkeypatch.chdir(folder)
    code = (folder / "repeat_analysis.py").read_text(encoding="utf-8")
    assert folder.parent.name not in code
    assert_only_public_names(code)
    runpy.run_path("repeat_analysis.py")
    reopened = thp.open_analysis("analysis.thp")
    reopened.export("reopened", [*names, "methods.txt", "repeat_analysis.py"])
    for name in names:
        assert (
            len({(folder / place / name).read_bytes() for place in (".", "repeated", "reopened")})
            == 1
        )
    assert (folder / "methods.txt").read_bytes() == (folder / "reopened/methods.txt").read_bytes()
    assert reopened.settings == net.settings


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_the_script_and_the_saved_file_repeat_everything(method, tmp_path, monkeypatch):
    frame = pd.read_csv(LEUKAEMIA, index_col=0).iloc[:, :41]
    frame.to_csv(tmp_path / "first.csv"), frame[::2].to_csv(tmp_path / "second.csv")
    data = thp.load(tmp_path / "first.csv")
    (tmp_path / "sets.gmt").write_text("\t".join(["it's", "", *data.genes[:20]]), encoding="utf-8")
    net = (
        thp.fit(data, method, hidden_factors=1)
        .test(alpha=0.2)
        .with_modules(weighted=False, max_size=None)
    )
    calibrated = net.fit if method == "calibrated" else thp.fit(data, hidden_factors=1)
    DIFFERENCES.keep(
        net._record, calibrated.differences(["T-lineage", "B BCR-ABL"], alpha=0.6)._record
    )
    net.enrichment(tmp_path / "sets.gmt")
    (
        net.negative_control(2, seed=3),
        net.stability(2, seed=4),
        net.p_value_histogram(),
        net.hidden_factors(),
    )
    net.replicate(thp.load(tmp_path / "second.csv") if method == "calibrated" else None)
    if method == "published":
        monkeypatch.setattr(modules, "MOST_LISTED_GENES", 0)
    assert_repeats(
        net,
        ["edges.csv", "modules.csv", "own_enrichment.csv", *FINDINGS],
        tmp_path / "out",
        monkeypatch,
    )


def test_the_changed_links_export_as_a_network_of_their_own(tmp_path, monkeypatch):
    fit = thp.open_analysis(VERSION_2).fit
    fit = thp.fit(thp.Dataset._of(replace(fit.data._record, recipe=None)), hidden_factors=1)
    changed = fit.differences(versus_rest="A").network
    fit.differences(["B", "C"])
    assert not files.FILES["rewired_genes.csv"].applies(changed._record)
    assert_repeats(changed, ["edges.csv"], tmp_path / "out", monkeypatch)
    text = (tmp_path / "out/methods.txt").read_text(encoding="utf-8")
    assert (
        "between A and the rest" in text and "weighted Benjamini" in text and "B and C" not in text
    )
