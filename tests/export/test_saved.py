import io
import json
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thp_core as thp
from tests.helpers import ROOT, awkward_table, file
from thp_core.data import limits
from thp_core.data.recipe import Recipe
from thp_core.inference import fit as fit_module
from thp_core.inference import link_kinds, selection
from thp_core.modules import names as module_names
from thp_core.modules import record

VERSION_1 = ROOT / "tests/data/version1.thp"


def altered(member, content):
    result = io.BytesIO()
    with zipfile.ZipFile(VERSION_1) as original, zipfile.ZipFile(result, "w") as archive:
        for name in original.namelist():
            archive.writestr(
                name, content(original.read(name)) if name == member else original.read(name)
            )
    return file(result.getvalue(), "altered.thp")


def as_npy(array):
    content = io.BytesIO()
    np.save(content, array)
    return content.getvalue()


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_an_analysis_reopens_whole_and_without_a_new_fit(method, tmp_path, monkeypatch):
    data = thp.load(
        file(awkward_table().assign(age=np.arange(120) % 31)), covariates=["age"], top=9
    )
    net = thp.fit(data, method).test("linear", signs=(1, 1), alternative="greater", alpha=0.2)
    net.negative_control(2), net.stability(2), net.p_value_histogram()
    net.save(tmp_path / "a.thp")
    monkeypatch.delattr(fit_module, "solve")
    again = thp.open_analysis(tmp_path / "a.thp")
    assert again.edges.equals(net.edges) and again.hubs().equals(net.hubs())
    assert again.fit.test("chi").edges.equals(net.fit.test("chi").edges)
    assert (again.settings, again.notices, again.fit.penalty) == (
        net.settings,
        net.notices,
        net.fit.penalty,
    )
    for field in ("fingerprint", "samples", "recipe", "title"):
        assert getattr(again.fit.data._record, field) == getattr(data._record, field)
    assert [check.verdict for check in again.checks.values()] == [
        check.verdict for check in net.checks.values()
    ]


def test_format_version_1_still_opens():
    net = thp.open_analysis(VERSION_1)
    pd.testing.assert_frame_equal(
        net.edges, pd.read_csv(VERSION_1.with_suffix(".csv")), check_dtype=False, rtol=1e-7, atol=0
    )
    assert net.fit.data._record.recipe.options() == {
        "drop_controls": False,
        "subject": "none",
        "normalise": "none",  # what "auto" meant then
        "files": ["simulated.csv"],
        "top": 12,
        "covariates": ["age"],
    }
    assert list(net.checks) == ["negative_control", "stability", "p_value_histogram"]


@pytest.mark.parametrize(
    ("member", "content", "message"),
    [
        (
            "analysis.json",
            lambda old: json.dumps(json.loads(old) | {"version": 5}),
            "newer THP Explorer",
        ),
        ("analysis.json", lambda old: old[:-5], "damaged"),
        (
            "analysis.json",
            lambda old: json.dumps(json.loads(old) | {"genes": ["A", "B", "C"]}),
            "sizes disagree",
        ),
        (
            "fit/values.npy",
            lambda _: as_npy(np.array([{"a": 1}], dtype=object)),
            "not an array of numbers",
        ),
        (
            "fit/values.npy",
            lambda old: old.replace(b"'shape': (2,", b"'shape': (9,"),
            "not an array of numbers",
        ),
        (
            "fit/predictor.npy",
            lambda old: as_npy(np.load(io.BytesIO(old)) + 50),
            "a gene is unknown",
        ),
    ],
)
def test_bad_files(member, content, message):
    with pytest.raises(thp.DataError, match=message):
        thp.open_analysis(altered(member, content))


def test_narrow_arrays_count_at_the_size_that_they_grow_to(monkeypatch):
    with zipfile.ZipFile(VERSION_1) as archive:
        member = next(name for name in archive.namelist() if name.endswith(".npy"))
    narrow = altered(member, lambda _: as_npy(np.zeros(10**6, np.int8)))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 4 * 10**6)
    thp.open_analysis(VERSION_1)
    with pytest.raises(thp.DataError, match="too large"):
        thp.open_analysis(narrow)


def test_limits_and_mix_ups(monkeypatch):
    with pytest.raises(thp.DataError, match="saved analysis.*thp open"):
        thp.load(VERSION_1)
    with pytest.raises(thp.DataError, match="not a saved analysis"):
        thp.open_analysis(file("a,b\n1,2\n"))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(thp.DataError, match="too large"):
        thp.open_analysis(VERSION_1)


@settings(max_examples=100)
@given(st.floats(0, 1), st.binary(min_size=1, max_size=3))
def test_damage_is_noticed_or_harmless(place, new):
    content = bytearray(VERSION_1.read_bytes())
    start = int(place * len(content))
    content[start : start + len(new)] = new
    with suppress(thp.DataError):
        assert thp.open_analysis(file(bytes(content))).edges.equals(
            thp.open_analysis(VERSION_1).edges
        )


def assert_table(table, name):
    expected = pd.read_csv(ROOT / f"tests/data/{name}.csv")
    pd.testing.assert_frame_equal(
        table[expected.columns], expected, check_dtype=False, rtol=1e-7, atol=0
    )


@pytest.mark.parametrize("saved_again", [False, True])
def test_version_1_opens_with_the_results_of_its_own_maths(saved_again, tmp_path):
    net = thp.open_analysis(ROOT / "tests/data/version1_small.thp")
    if saved_again:
        net.save(tmp_path / "again.thp")
        assert b"/study" not in zipfile.ZipFile(
            io.BytesIO((tmp_path / "again.thp").read_bytes())
        ).read("analysis.json")
        net = thp.open_analysis(tmp_path / "again.thp")
    assert_table(net.edges, "version1_small")
    assert_table(net.modules(), "version1_small_modules")

    anew = thp.fit(net.fit.data).test(alpha=0.2)
    assert anew.edges.p_value[0] != pytest.approx(net.edges.p_value[0], rel=0.01, abs=0)


def test_results_are_stored_and_not_computed_again(leukaemia, tmp_path, monkeypatch):
    net = leukaemia.test()
    names = net.module_summary()
    net.save(tmp_path / "a.thp")
    monkeypatch.delattr(module_names, "best_terms")
    monkeypatch.delattr(link_kinds.LinkKind, "select")
    monkeypatch.delattr(selection, "survey")
    monkeypatch.delattr(record, "cluster")
    again = thp.open_analysis(tmp_path / "a.thp")
    assert again.edges.equals(net.edges) and again.modules().equals(net.modules())
    pd.testing.assert_frame_equal(again.module_summary(), names)


def test_shared_files_hold_no_absolute_path(tmp_path):
    (tmp_path / "private").mkdir()
    awkward_table().to_csv(tmp_path / "private/data.csv")
    net = thp.fit(thp.load(tmp_path / "private/data.csv")).test()
    saved, *texts = net.export(
        tmp_path / "out", ["analysis.thp", "report.html", "repeat_analysis.py", "methods.txt"]
    )
    with zipfile.ZipFile(saved) as archive:
        for content in (archive.read("analysis.json"), *(path.read_bytes() for path in texts)):
            assert (
                b"data.csv" in content
                and tmp_path.name.encode() not in content
                and b"private/" not in content
            )


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        (
            ["C:\\Users\\me\\a.csv", "~/b.csv", "../../me/c.csv", "data/d.csv"],
            ["a.csv", "b.csv", "c.csv", "data/d.csv"],
        ),
        (["/me/S1/quant.sf", "/me/S2/quant.sf"], ["S1/quant.sf", "S2/quant.sf"]),
    ],
)
def test_paths_keep_only_what_tells_the_files_apart(given, kept):
    assert Recipe.of(files=given).by_name().options()["files"] == kept
