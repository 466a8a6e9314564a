"""The public classes show their public members alone, and every export follows the declarations."""

import inspect
import json
import pickle
import pydoc
import re
import zipfile
from dataclasses import fields

import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import AWKWARD_GROUPS, ROOT, awkward_table, file
from thp_core.analyses import declared
from thp_core.analyses.analysis import Analysis, Finding, ResultTable, Script
from thp_core.data.recipe import Recipe
from thp_core.export import saved


def results_of(fit):
    net = fit.test()
    link = net.link(net.edges.gene_a[0], net.edges.gene_b[0])
    others = [net.compare(net), net.negative_control(1), fit.differences(), net.replicate()]
    return [fit.data, fit, net, link, *others]


def test_only_documented_members_show(leukaemia):
    documented = set(re.findall(r"`(?:\w+\.)?(\w+)`", (ROOT / "docs/api.md").read_text("utf-8")))
    for result in results_of(leukaemia):
        members = {name for name in dir(result) if not name.startswith("_")}
        assert members <= documented, type(result)
        assert all(inspect.getdoc(getattr(type(result), name)) for name in members)
        assert not re.search(
            r"\|  _[a-z]", pydoc.render_doc(type(result), renderer=pydoc.plaintext)
        )


def test_results_print_briefly_and_show_as_tables():
    results = results_of(thp.fit(thp.load(file(awkward_table()))))
    for result in [*results, thp.simulation.simulate()]:
        assert len(repr(result)) <= 200 and "\n" not in repr(result)
        shown = result._repr_html_()
        assert shown.count("<tr") <= 6 and "<b>" not in shown and AWKWARD_GROUPS[1] not in shown
    assert "<table" in results[2]._repr_html_()


def test_objects_keep_their_identity_and_can_be_pickled(leukaemia):
    net = leukaemia.test()
    assert net.fit is leukaemia and leukaemia.data is net.fit.data
    assert leukaemia.differences() is net.differences
    assert pickle.loads(pickle.dumps(net)).edges.equals(net.edges)


def test_load_spells_out_every_option():
    spelled = set(inspect.signature(thp.load).parameters)
    assert {option.name for option in fields(Recipe)} - spelled == {"files", "example"}
    assert all(f"{name}:" in thp.load.__doc__ for name in spelled)


class Toy(Analysis):
    name = "toy"
    tables = (
        ResultTable("toy", "Toy table", "", lambda _, number: pd.DataFrame({"toy": [number]})),
    )

    def findings(self, net, result):
        return [Finding("Toy question", f"The toy is {result}.")]

    def methods(self, net, result):
        return ["A toy was made."]

    def script(self, net, result):
        return Script(["# toy"])

    def to_saved(self, net, result):
        return {"number": result}

    def restore(self, net, section):
        return self.keep(net, section["number"])


def test_a_declared_analysis_reaches_every_export(leukaemia, monkeypatch, tmp_path):
    toy, net = Toy(), leukaemia.test()
    toy.keep(net._record, 4711)
    with monkeypatch.context() as patch:
        for module in (declared, saved):
            patch.setattr(module, "ANALYSES", (*module.ANALYSES, toy))
        patch.setitem(declared.TABLES, "toy", (toy, toy.tables[0]))
        net.export(tmp_path)
        assert toy.result(thp.open_analysis(tmp_path / "analysis.thp")._record) == 4711
    assert pd.read_excel(tmp_path / "results.xlsx", "toy", engine="openpyxl").toy.tolist() == [4711]
    report = (tmp_path / "report.html").read_text("utf-8")
    assert all(words in report for words in ("The toy is 4711.", "Toy table", "A toy was made."))
    assert "# toy" in (tmp_path / "repeat_analysis.py").read_text("utf-8")

    with zipfile.ZipFile(tmp_path / "analysis.thp") as archive:
        assert json.loads(archive.read("analysis.json"))["version"] == 4
    with pytest.raises(thp.DataError, match="newer THP Explorer.*toy"):
        thp.open_analysis(tmp_path / "analysis.thp")
