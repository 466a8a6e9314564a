"""pandas and AnnData objects give what the same tables in files give."""

import json
import runpy
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import thp_core as thp
from tests.helpers import assert_holds, file, noticed, table, transposed
from thp_core.preparing.annotations import annotation

FILES = {"Data (in memory)": "data.csv", "Labels (in memory)": "labels.csv"}


def assert_same(data, expected, names=FILES):
    told = data.notices
    for name, file_name in names.items():
        told = [notice.replace(name, file_name) for notice in told]
    assert told == expected.notices
    assert (data.genes, data.samples) == (expected.genes, expected.samples)
    assert list(data.groups) == list(expected.groups)
    for group, values in expected.groups.items():
        np.testing.assert_allclose(data.groups[group], values, rtol=1e-12)
    pd.testing.assert_frame_equal(data.annotations, expected.annotations)


def counts():
    rng = np.random.default_rng(0)
    values = rng.poisson(rng.gamma(1, 200, (400, 1)) * rng.uniform(0.5, 2, 12))
    samples = [f"S{i}" for i in range(12)]
    matrix = pd.DataFrame(values, [f"gene{j}" for j in range(400)], samples)
    sheet = pd.DataFrame({"dex": ["untreated", "dex"] * 6, "weight": rng.normal(70, 9, 12)})
    return matrix, sheet.round(1).set_axis(samples)


def with_gaps(frame):
    frame = frame.astype({"G1": "Float64", "G2": object})
    frame.loc["P03", ["G0", "G1", "G2"]] = [np.nan, pd.NA, "n.d."]
    return frame


def in_two_levels(frame):
    matrix, sheet = transposed(frame)
    return matrix.set_axis(pd.MultiIndex.from_frame(sheet.reset_index()), axis=1)


@pytest.mark.parametrize(
    ("shaped", "index"),
    [
        (lambda frame: frame, True),
        (lambda frame: frame.reset_index(), False),
        (lambda frame: frame.reset_index().iloc[3:], False),
        (lambda frame: frame.set_index("subtype", append=True), True),
        (lambda frame: frame.rename(columns={"G1": "G0", "G2": "read", "G3": "obs"}), True),
        (lambda frame: frame.assign(treated=frame.G0 > 8, day=pd.Timestamp("2020-03-01")), True),
        (lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"), True),
        (with_gaps, True),
        (in_two_levels, True),
    ],
)
def test_a_frame_is_read_as_its_file(shaped, index):
    frame = shaped(table())
    before = frame.copy(deep=True)
    data = thp.load(frame, group="subtype")
    assert_same(data, thp.load(file(frame, index=index), group="subtype"))
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("turned", [False, True])
def test_counts_with_a_sheet(turned):
    matrix, sheet = counts()
    matrix = matrix.astype(float).T if turned else matrix
    before = matrix.copy(deep=True)
    data = thp.load(matrix, labels=sheet.iloc[::-1], group="dex")
    expected = thp.load(file(matrix), file(sheet.iloc[::-1], "labels.csv"), "dex")
    assert_same(data, expected)
    pd.testing.assert_frame_equal(data.levels(), expected.levels())
    pd.testing.assert_frame_equal(matrix, before)


def test_a_series_is_joined_by_its_index_and_never_by_order():
    frame = table()
    matrix, sheet = transposed(frame)
    for labels in (sheet.subtype.iloc[::-1], sheet.subtype.rename(None).rename_axis(None)):
        assert_holds(thp.load(matrix, labels), frame)
        assert_holds(thp.load(file(matrix), labels), frame)
    numbered = frame.reset_index(drop=True)
    assert_holds(thp.load(numbered.drop(columns="subtype"), numbered.subtype.iloc[::-1]), frame)
    with pytest.raises(thp.DataError, match=r"No id in Labels \(in memory\) matches a sample"):
        thp.load(matrix, numbered.subtype)


def test_whole_numbers_in_an_index_are_ids_beside_columns_that_name_nothing():
    frame = table().set_axis(range(101, 151))
    assert thp.load(frame).samples["A"][:2] == ["101", "102"]
    matrix, sheet = transposed(frame)
    entrez = [7157, 1956, 4609, 672, 3845, 5728, 2099, 920]
    matrix = matrix.set_axis(entrez).assign(biotype="protein_coding")
    data = thp.load(matrix, sheet.assign(batch=["x", "y"] * 25).iloc[::-1], "subtype")
    assert (data.genes, data.sizes) == (list(map(str, entrez)), {"A": 24, "B": 26})


def test_numbers_in_labels_are_read_as_they_print():
    matrix, sheet = counts()
    doses = pd.Series(np.float32([0.1, 0.3] * 6), sheet.index, name="dose")
    assert thp.load(matrix, doses).sizes == {"0.1": 6, "0.3": 6}
    days = pd.Series([7, 14] * 5 + [7, None], sheet.index, "Int64").astype("category")
    assert thp.load(matrix, days).sizes == {"7": 6, "14": 5}


def test_the_first_category_is_the_reference():
    matrix, sheet = counts()
    labels = pd.Series(["old", "new"] * 6, sheet.index, pd.CategoricalDtype(["old", "new"]))
    named = thp.load(matrix, labels.astype(str), reference="old").levels()
    for data in (thp.load(matrix, labels), thp.load(matrix.T.assign(batch=labels), group="batch")):
        np.testing.assert_allclose(data.levels().log2_change, named.log2_change)


def test_categories_keep_their_order(tmp_path):
    matrix, sheet = counts()
    doses, times = ["none", "low", "high"], ["early", "after"]
    sheet["dose"] = pd.Categorical(doses[::-1] * 4, [*doses, "unused"])
    sheet["time"] = pd.Categorical(times[::-1] * 6, times)
    data = thp.load(matrix, sheet, "dose")
    assert list(data.groups) == doses
    assert data.samples["none"] == ["S2", "S5", "S8", "S11"]
    assert data.annotations.weight[:4].tolist() == sheet.weight[2::3].tolist()
    assert annotation(data._record, "time").levels == times
    data.export(tmp_path, ["analysis.thp"])
    assert list(thp.open_analysis(tmp_path / "analysis.thp").data.groups) == doses

    assert list(thp.load(matrix, sheet, "dose", leave_out=["low"]).groups) == ["none", "high"]
    crossed = [f"{time}_{dose}" for time in times for dose in doses]
    assert list(thp.load(matrix, sheet, "time + dose").groups) == crossed


@pytest.mark.parametrize("stored", [np.array, sparse.csr_matrix, sparse.csc_matrix])
@pytest.mark.parametrize("measure", [None, "halved", "raw"])
def test_anndata_is_read_as_its_file(tmp_path, stored, measure):
    anndata = pytest.importorskip("anndata")
    matrix, sheet = counts()
    values = matrix.T.to_numpy(float)
    whole = anndata.AnnData(stored(values), sheet.astype({"dex": "category"}), matrix[[]])
    whole.raw = whole
    whole.layers["halved"] = stored(values // 2)
    view = whole[:, :300]
    view.copy().write_h5ad(tmp_path / "data.h5ad")
    expected = thp.load(tmp_path / "data.h5ad", measure=measure)
    for held in (view, anndata.read_h5ad(tmp_path / "data.h5ad", backed="r")):
        assert_same(thp.load(held, measure=measure), expected, {"Data (in memory)": "data.h5ad"})
    assert view.is_view
    thp.load(whole)
    np.testing.assert_array_equal(sparse.csr_array(whole.X).toarray(), values)


def test_the_script_and_the_saved_file_say_memory(tmp_path, monkeypatch):
    matrix, sheet = transposed(table())
    net = thp.fit(thp.load(matrix, sheet)).test()
    net.replicate(thp.load(table(seed=1)))
    net.export(tmp_path / "out", ["repeat_analysis.py", "analysis.thp", "edges.csv"])
    script = (tmp_path / "out/repeat_analysis.py").read_text("utf-8")
    assert "data came from memory" in script and "second cohort came from memory" in script
    with zipfile.ZipFile(tmp_path / "out/analysis.thp") as saved:
        told = json.loads(saved.read("analysis.json"))["preparation"]
    assert told == {"files": ["Data (in memory)"], "labels": ["Labels (in memory)"]}
    assert noticed(thp.open_analysis(tmp_path / "out/analysis.thp").data, "Data (in memory)")

    monkeypatch.chdir(tmp_path)
    runpy.run_path("out/repeat_analysis.py")
    edges = [(tmp_path / folder / "edges.csv").read_bytes() for folder in ("out", "repeated")]
    assert edges[0] == edges[1]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (pd.DataFrame(), "empty|no header"),
        (table().iloc[:0], "no rows"),
        (table()[["subtype"]], "label file"),
        (np.ones((9, 9)), "from_arrays"),
        ({"A": table()}, "from_arrays"),
    ],
)
def test_what_is_no_matrix_is_refused(given, words):
    with pytest.raises(thp.DataError, match=words):
        thp.load(given)


def test_a_frame_needs_no_anndata():
    program = (
        "import sys; sys.modules['anndata'] = sys.modules['h5py'] = None\n"
        "import pandas, thp_core\n"
        "print(thp_core.load(pandas.read_csv(sys.argv[1])))"
    )
    command = [sys.executable, "-c", program, "sample_data/leukaemia.csv"]
    assert "150 genes" in subprocess.check_output(command, text=True)
