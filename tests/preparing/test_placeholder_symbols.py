"""Probes that have no symbol are not one gene. The values are simulated."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file
from thp_core.support.paths import SAMPLE_DATA

PROBES = [str(7890000 + i) for i in range(420)]
SYMBOLS = [f"GENE{i}" for i in range(300)]


def array(symbols):
    values = np.random.default_rng(0).normal(8, 1, (len(PROBES), 12)).round(3)
    frame = pd.DataFrame(values, PROBES, [f"S{j}" for j in range(12)]).rename_axis("ID")
    frame.insert(0, "Gene Symbol", symbols)
    return file(frame)


@pytest.mark.parametrize("mark", ["0", "---", "unmapped"])
def test_probes_with_a_placeholder_keep_their_ids(mark):
    data = thp.load(array(SYMBOLS + [mark] * 120), one_group=True, repeated_genes="highest")
    assert data.genes == SYMBOLS + PROBES[300:]


def test_a_table_of_symbols_may_have_placeholders():
    symbols = pd.DataFrame({"symbol": SYMBOLS + ["0"] * 120}, PROBES).rename_axis("probe")
    values = np.random.default_rng(0).normal(8, 1, (len(PROBES), 12)).round(3)
    frame = pd.DataFrame(values, PROBES, [f"S{j}" for j in range(12)]).rename_axis("probe")
    data = thp.load(file(frame), one_group=True, symbols=file(symbols), repeated_genes="highest")
    assert data.genes == SYMBOLS + PROBES[300:]


def test_a_known_gene_with_many_probes_is_one_gene():
    known = pd.read_csv(SAMPLE_DATA / "leukaemia.csv", nrows=0).columns[2:].tolist()
    symbols = known + ["TTN"] * (len(PROBES) - len(known))
    data = thp.load(array(symbols), one_group=True, repeated_genes="highest")
    assert data.genes.count("TTN") == 1
    assert not set(data.genes) & set(PROBES)
