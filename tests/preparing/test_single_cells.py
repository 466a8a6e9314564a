"""Simulated cells: each subject's are summed, in any format, or the results say they were not."""

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

import thp_core as thp
from thp_core.data import limits

GENES = [f"G{j}" for j in range(400)]


def null_cells(depth=1.0, each=250):
    """4 + 4 donors that differ among themselves, in groups that do not."""
    random = np.random.default_rng(0)
    means = random.lognormal(-1, 1.2, len(GENES)) * random.lognormal(0, 0.3, (8, len(GENES)))
    means[4:] *= depth
    counts = random.poisson(np.repeat(means, each, axis=0))
    names = ["".join(random.choice(list("ACGT"), 16)) + "-1" for _ in counts]
    donors = np.repeat([f"D{i}" for i in range(8)], each)
    sheet = pd.DataFrame({"state": np.repeat(["a", "b"], 4 * each), "donor": donors}, index=names)
    return pd.DataFrame(counts, index=names, columns=GENES), sheet.rename_axis("barcode")


def written(folder, counts, sheet, form="csr"):
    """The files to load."""
    if form in ("csr", "csc", "dense"):
        anndata = pytest.importorskip("anndata")
        x = counts.to_numpy("float32")
        x = x if form == "dense" else sparse.csr_matrix(x).asformat(form)
        obs = sheet.set_axis([f"cell{i}" for i in range(len(sheet))])
        anndata.AnnData(x, obs, pd.DataFrame(index=GENES)).write_h5ad(folder / "cells.h5ad")
        return [folder / "cells.h5ad"]
    sheet.to_csv(folder / "sheet.csv")
    if form == "text":
        counts.T.to_csv(folder / "cells.csv")
        return [folder / "cells.csv", folder / "sheet.csv"]
    run = folder / "run"
    run.mkdir()
    entries = sparse.csr_matrix(counts.T.to_numpy()).asformat(form.removeprefix("10x "))
    io.mmwrite(run / "matrix.mtx", entries)
    (run / "features.tsv").write_text("\n".join(GENES), encoding="ascii")
    (run / "barcodes.tsv").write_text("\n".join(counts.index), encoding="ascii")
    return [run, folder / "sheet.csv"]


@pytest.mark.parametrize(
    ("form", "title"),
    [
        ("csr", "donor"),
        ("csc", "orig.ident"),
        ("dense", "sample_id"),
        ("10x csc", "Patient"),
        ("10x csr", "donor"),
        ("text", "sample"),
    ],
)
def test_cells_load_as_the_table_of_their_sums(tmp_path, form, title):
    counts, sheet = null_cells(each=30)
    files = written(tmp_path, counts, sheet.rename(columns={"donor": title}), form)
    data = thp.load(*files, group="state")

    counts.groupby(sheet.donor).sum().T.to_csv(tmp_path / "sums.csv")
    sheet.groupby("donor").first().rename_axis("id").to_csv(tmp_path / "donors.csv")
    expected = thp.load(tmp_path / "sums.csv", tmp_path / "donors.csv", group="state")
    assert data.sizes == {"a": 4, "b": 4}
    pd.testing.assert_frame_equal(data.levels(), expected.levels())
    assert any(title in notice and "--subject none" in notice for notice in data.notices)


@pytest.mark.parametrize(("depth", "logged"), [(1, False), (0.5, False), (0.5, True)])
def test_null_cells_give_no_genes(tmp_path, depth, logged):
    counts, sheet = null_cells(depth)
    if logged:
        counts = np.log1p(1e4 * counts.div(counts.sum(axis=1), axis=0))
    table = thp.load(*written(tmp_path, counts, sheet), group="state").levels()
    assert table.p_value.count() > 300
    assert not (table.q_value <= 0.05).any()
    assert "cells alone" not in table.attrs["summary"]


@pytest.mark.parametrize(("title", "subject"), [("batch", None), ("donor", "none")])
def test_cells_that_are_not_summed_speak_of_themselves(tmp_path, title, subject):
    counts, sheet = null_cells(each=30)
    files = written(tmp_path, counts, sheet.rename(columns={"donor": title}))
    data = thp.load(*files, group="state", subject=subject, top=20)
    table = data.levels()
    shares = (counts > 0).groupby(sheet.state).mean().max()
    assert data.sizes == {"a": 120, "b": 120}
    assert set(table.gene[table.p_value.notna()]) == set(shares.index[shares >= 0.1])
    assert "these cells alone" in table.attrs["summary"]
    assert "these cells alone" in thp.fit(data).test().summary


def test_a_subject_is_left_out_by_its_name(tmp_path):
    files = written(tmp_path, *null_cells(each=10))
    assert thp.load(*files, group="state", drop_samples=["D0"]).sizes == {"a": 3, "b": 4}


def test_only_stored_values_count_against_the_limit_until_cells_stay_apart(tmp_path, monkeypatch):
    counts, sheet = null_cells(each=30)
    files = written(tmp_path, counts, sheet)
    monkeypatch.setattr(limits, "MAX_CELLS", counts.size - 1)
    assert thp.load(*files, group="state").sizes == {"a": 4, "b": 4}
    with pytest.raises(thp.DataError, match=r"95,999 values.*\(subject\)"):
        thp.load(*files, group="state", subject="none")


def test_a_bulk_study_in_a_format_of_cells_keeps_its_samples(tmp_path):
    data = thp.load(*written(tmp_path, *null_cells(depth=1, each=1)), group="state")
    assert data.samples["a"] == ["cell0", "cell1", "cell2", "cell3"]
    assert "cells" not in data.levels().attrs["summary"]


def test_the_rest_of_a_name_beside_its_barcode_can_be_the_subject(tmp_path):
    counts, sheet = null_cells(each=10)
    counts.index = sheet.index = pd.Index(sheet.donor + "_" + sheet.index, name="barcode")
    files = written(tmp_path, counts, sheet[["state"]], "text")
    data = thp.load(*files, group="state", subject="sample names")
    assert data.samples["a"] == ["D0", "D1", "D2", "D3"]


def test_the_leading_genes_of_kang_pass(public_data):
    folder = public_data / "data" / "textbook" / "kang"
    data = thp.load(folder / "example_sce.rda", group="group_id")
    table = data.levels().set_index("gene")
    assert data.sizes == {"ctrl": 2, "stim": 2}
    assert (table.q_value[pd.read_csv(folder / "leading.csv").gene] <= 0.05).all()
    assert table.log2_change["ISG20"] == pytest.approx(4.6, abs=0.1)


def test_estimated_counts_of_deep_cells_are_summed(tmp_path):
    counts, sheet = null_cells(each=10)
    depths = np.random.default_rng(1).uniform(100, 1000, (len(counts), 1))
    estimates = ((counts + 1) * depths).set_axis([f"ENSG{j:011d}" for j in range(400)], axis=1)
    data = thp.load(*written(tmp_path, estimates, sheet, "text"), group="state")
    assert data.sizes == {"a": 4, "b": 4}
    assert any("Summed the counts of each subject's cells" in notice for notice in data.notices)


def test_an_infinite_value_does_not_hide_the_base_of_the_logs(tmp_path):
    counts, sheet = null_cells(each=10)
    rates = counts.div(counts.sum(axis=1), axis=0) * 1e4
    logs = np.log2(rates + 1)
    logs.iloc[0, 0] = np.inf
    data = thp.load(*written(tmp_path, logs, sheet, "text"), group="state", normalise="none")
    means = rates.groupby(sheet.donor).mean().loc[["D4", "D5", "D6", "D7"], data.genes]
    np.testing.assert_allclose(data.groups["b"], np.log2(means + 1))
