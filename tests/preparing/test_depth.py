"""Depth and loading. The values are simulated, except where a test takes public data."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from benchmarks.depth import DESIGNS, share_with_link
from tests.helpers import file, noticed
from tests.preparing.uneven_samples import COUNTS, EVEN, LOADING, RATES, SAMPLES
from thp_core.preparing import depth

TOTALS = COUNTS.sum(axis=1, keepdims=True)


def load(values, groups="A", **options):
    frame = pd.DataFrame(values).rename(index="S{:02}".format, columns="G{}".format)
    frame.insert(0, "subtype", np.repeat(list(groups), len(frame) // len(groups)))
    return thp.load(file(frame.rename_axis("sample")), group="subtype", **options)


def prepared(values, **options):
    return np.vstack(list(load(values, **options).groups.values()))


def deseq_factors(values):
    """PyDESeq2's rule, on genes with no zero, scaled to a geometric mean of 1."""
    logs = np.log(values[:, (values > 0).all(axis=0)])
    medians = np.median(logs - logs.mean(axis=0), axis=1, keepdims=True)
    return np.exp(medians - medians.mean())


def test_known_size_factors(public_data):
    path = public_data / "data/rnaseq_counts/counts.tsv.gz"
    table = pd.read_csv(path, sep="\t", index_col=0)
    counts = table.to_numpy(float).T
    ratios = depth.median_of_ratios(depth.Amounts(counts))
    assert len(ratios.reference) == 6249
    assert ratios.factors[:3] == pytest.approx([0.5831, 0.6335, 0.4730], abs=5e-5)
    strict = depth.median_of_ratios(depth.Amounts(counts), percent=100)
    np.testing.assert_allclose(strict.factors, deseq_factors(counts).ravel())

    data = thp.load(path, one_group=True, top=5)
    expected = np.log2(1 + 1e6 * table.loc[data.genes].T / (ratios.factors[:, None] * 1_781_092))
    np.testing.assert_allclose(*data.groups.values(), expected, atol=1e-5)


def test_gaps_and_zeros_take_no_part_in_any_slab(monkeypatch):
    values = RATES.copy()
    values[:3, :50], values[3:6, 50:100], values[:4, 100:110] = 0, np.nan, 0
    logs = np.log2(np.delete(np.where(values > 0, values, np.nan), range(100, 110), axis=1))
    offsets = np.nanmedian(logs - np.nanmean(logs, axis=0), axis=1)
    monkeypatch.setattr(depth, "SLAB_CELLS", 1000)
    ratios = depth.median_of_ratios(depth.Amounts(values))
    np.testing.assert_allclose(ratios.offsets, offsets - offsets.mean())


BY_RATIOS = 1e6 * COUNTS / deseq_factors(COUNTS) / np.exp(np.log(TOTALS).mean())
BY_TOTALS = 1e6 * COUNTS / TOTALS
EVENED = RATES / deseq_factors(RATES)
RATE_TOTALS = RATES.sum(axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("values", "transform", "normalise", "expected"),
    [
        (COUNTS, "auto", "auto", np.log2(BY_RATIOS + 1)),
        (COUNTS, "auto", "total", np.log2(BY_TOTALS + 1)),
        (COUNTS, "auto", "none", np.log2(COUNTS + 1)),
        (COUNTS, "log2-cpm", "total", np.log2(BY_TOTALS + 1)),
        (COUNTS, "log2-cpm", "auto", np.log2(BY_RATIOS + 1)),
        (COUNTS, "log2", "auto", np.log2(BY_RATIOS + 1)),
        (COUNTS, "none", "none", COUNTS),
        (COUNTS, "none", "auto", BY_RATIOS),
        (RATES, "auto", "auto", EVENED),
        (RATES, "auto", "none", RATES),
        (RATES, "auto", "total", RATES / RATE_TOTALS * np.exp(np.log(RATE_TOTALS).mean())),
        (RATES, "log2", "none", np.log2(RATES + 1)),
        (RATES, "log2", "auto", np.log2(EVENED + 1)),
        (np.log2(RATES) - 7, "auto", "auto", np.log2(EVENED) - 7),
        (np.log2(RATES), "none", "auto", np.log2(EVENED)),
        (EVEN, "auto", "auto", EVEN),
        (RATES[:, :199], "auto", "auto", RATES[:, :199]),
        (RATES[:, :10], "auto", "ratios", RATES[:, :10] / deseq_factors(RATES[:, :10])),
    ],
)
def test_transform_and_normalise(values, transform, normalise, expected):
    found = prepared(values, transform=transform, normalise=normalise)
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_logs_of_x_plus_one_keep_their_zeros():
    rates = RATES.copy()
    rates[:5, 0] = 0
    found = prepared(np.log2(rates + 1), zeros="measured")
    np.testing.assert_allclose(found, np.log2(rates / deseq_factors(rates) + 1))


def test_a_shift_between_groups_is_not_loading():
    values = EVEN * np.repeat([[1], [3]], SAMPLES // 2, axis=0)
    np.testing.assert_allclose(prepared(values, groups="AB"), values)


def test_the_first_look_passes_over_even_tables_alone():
    logs = np.random.default_rng(1).normal(8, 1, (SAMPLES, 5000))
    groups = [np.arange(SAMPLES)]
    assert depth.uneven_loading(depth.Amounts.judged(logs), groups) is None
    ratios = depth.uneven_loading(depth.Amounts.judged(logs + np.log2(LOADING)), groups)
    assert len(ratios.reference) == 5000


def test_the_contradiction_is_refused():
    with pytest.raises(thp.DataError, match="log2-cpm.*normalise"):
        load(COUNTS, transform="log2-cpm", normalise="none")


def test_small_count_panels():
    assert not noticed(load(COUNTS[:, :20]), "totals over only")
    assert noticed(load(COUNTS[:, :20], normalise="total"), "Warning", "normalise to ratios")
    tiny = load(COUNTS[:, :19])
    assert noticed(tiny, "Totals were used") and noticed(tiny, "Warning", "whole count table")
    assert not noticed(tiny, "transform to log2")


def test_ratios_with_no_reference_gene_say_so():
    values = RATES[:, :10] * (np.arange(SAMPLES)[:, None] % 5 != np.arange(10) % 5)
    assert noticed(load(values, normalise="ratios", zeros="measured"), "Warning", "not evened out")


@pytest.mark.parametrize("values", [COUNTS, RATES])
def test_the_methods_name_the_normalisation(values, tmp_path):
    thp.fit(load(values, top=5)).test().export(tmp_path, ["methods.txt"])
    assert "median of ratios over 250 genes" in (tmp_path / "methods.txt").read_text("utf-8")


@pytest.mark.parametrize(("values", "done"), [(COUNTS, "total"), (RATES, "none")])
def test_an_earlier_analysis_is_repeated_as_it_was_made(values, done, tmp_path):
    thp.fit(load(values, top=5, normalise=done)).test().save(tmp_path / "new.thp")
    with (
        zipfile.ZipFile(tmp_path / "new.thp") as new,
        zipfile.ZipFile(tmp_path / "old.thp", "w") as old,
    ):
        index = json.loads(new.read("analysis.json")) | {"version": 2}
        index["modules"] = index.pop("analyses")["modules"]
        index["fit"]["revision"] = 2
        del index["preparation"]["normalise"]
        old.writestr("analysis.json", json.dumps(index))
        for name in set(new.namelist()) - {"analysis.json"}:
            old.writestr(name.removeprefix("analyses/"), new.read(name))
    thp.open_analysis(tmp_path / "old.thp").export(tmp_path, ["repeat_analysis.py"])
    script = (tmp_path / "repeat_analysis.py").read_text("utf-8")
    assert f"normalise='{done}'" in script.replace('"', "'")


@pytest.mark.parametrize("name", DESIGNS)
def test_noise_seldom_gives_links(name):
    design, plain = DESIGNS[name]
    assert share_with_link(design, "auto", 12) <= 2 / 12
    assert share_with_link(design, plain, 6) >= 0.5
