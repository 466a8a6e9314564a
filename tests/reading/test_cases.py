"""One small input for each kind of table, with its right reading.

Those in tests/cases hold simulated values.
"""

import json
import os
import re
from importlib.util import find_spec
from pathlib import Path

import pytest

import thp_core as thp
from tests.helpers import ROOT
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import inspect

PUBLIC = Path(os.environ.get("THP_TEST_DATA", ROOT), "cases").resolve()
CASES = sorted([*ROOT.glob("tests/cases/*/expected.json"), *PUBLIC.glob("real_*/expected.json")])


def any_of(wanted):
    return wanted if isinstance(wanted, list) else [wanted]


def asks(expected, message, files):
    for name in files:  # a file's name is not a question
        message = message.replace(name, "").replace(Path(name).name, "")
    return expected.get("may_ask") and re.search(expected["ask"], message, re.IGNORECASE)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.parent.name)
def test_case(case, monkeypatch):
    expected = json.loads(case.read_text(encoding="utf-8"))
    if "needs" in expected and not find_spec(expected["needs"]):
        pytest.skip(f"needs {expected['needs']}")
    monkeypatch.chdir(case.parent)
    files = expected["data"] if isinstance(expected["data"], list) else [expected["data"]]
    options = {"labels": expected.get("labels") or None, "group": expected.get("group")}
    try:
        found = inspect(Recipe.of(files=files, **options))
        if not found["groups"] and any(
            "?" in notice and asks(expected, notice, []) for notice in found["notices"]
        ):
            assert (found["samples"], found["genes"]) == (expected["samples"], expected["genes"])
            return
        large = expected["groups"] and min(any_of(expected["groups"])[0].values()) >= 10
        loadable = large or "sizes" in expected
        data = thp.load(files, **options, **expected.get("options", {})) if loadable else None
    except thp.DataError as refusal:
        assert asks(expected, str(refusal), files), refusal
        return

    for key in ("samples", "genes", "groups"):
        assert expected[key] is None or found[key] in any_of(expected[key]), key
    notices = found["notices"] + (data.notices if data else [])
    assert any(re.search(expected.get("notice", ""), notice, re.IGNORECASE) for notice in notices)
    assert not any(
        re.search(expected.get("no_notice", "(?!)"), notice, re.IGNORECASE) for notice in notices
    )
    if data:
        check_loaded(data, expected)


def check_loaded(data, expected):
    for names in expected.get("has_genes", []):
        assert set(any_of(names)) & set(data.genes)
    assert not set(expected.get("lacks_genes", [])) & set(data.genes)
    low, high = expected.get("range", [-float("inf"), float("inf")])
    assert all(low <= x.min() and x.max() <= high for x in data.groups.values())
    if expected.get("sizes"):
        assert data.sizes in any_of(expected["sizes"])
    if "covariates" in expected:
        widths = {data.covariates[g].shape[1] if g in data.covariates else 0 for g in data.groups}
        assert widths == {expected["covariates"]}
    if expected.keys() & {"gene_info", "no_gene_info"}:
        cells = data.gene_info().drop(columns="gene").to_numpy().ravel()
        facts = [cell for cell in cells if isinstance(cell, str)]
        assert any(re.search(expected.get("gene_info", ""), fact) for fact in facts)
        assert not any(re.search(expected.get("no_gene_info", "(?!)"), fact) for fact in facts)
