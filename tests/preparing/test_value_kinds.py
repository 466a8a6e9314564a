"""What the values are taken for, and what follows from it. All values are simulated."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import noticed
from thp_core.analyses.levels.levels import find_levels
from thp_core.data.value_kind import kind_in

RANDOM = np.random.default_rng(0)
LOGS = RANDOM.normal(RANDOM.normal(8, 2, 120), RANDOM.uniform(0.2, 0.8, 120), (24, 120))
AMOUNTS = np.exp2(LOGS)
READS = AMOUNTS * np.resize([0.4, 1, 2.5], (24, 1))
ENSEMBL = [f"ENSG{j:011}" for j in range(120)]


def centred(x):
    return x - x.mean(axis=0)


MAKERS = {
    "counts": np.round,
    "rates": lambda x: 100 * x / x.sum(axis=1, keepdims=True),
    "intensities": lambda x: np.round(x * 1e5),
    "linear": lambda x: x - 100,
    "logs": lambda x: np.log2(x) - 5,
    "log-ratios": lambda x: centred(np.log2(x)),
    "z-scores": lambda x: centred(x) / x.std(axis=0, ddof=1),
    "calls": lambda x: (np.diff(x, axis=0, append=x[:1]) > 0).astype(int),
}


@pytest.fixture
def load(tmp_path):
    def loaded(values, /, name="table.csv", names=None, groups="AB", **options):
        frame = pd.DataFrame(values, columns=names or [f"G{j}" for j in range(values.shape[1])])
        frame.insert(0, "subtype", np.repeat(list(groups), len(frame) // len(groups)))
        frame.rename(index="S{:02}".format).rename_axis("sample").to_csv(tmp_path / name)
        return thp.load(tmp_path / name, group="subtype", **options)

    return loaded


def kind(data):
    return kind_in(data._record.notes)


def cells(data):
    return np.vstack(list(data.groups.values()))


@pytest.mark.parametrize("shape", [(24, 120), (6, 30)])
@pytest.mark.parametrize("expected", MAKERS)
def test_the_values_alone_tell(load, expected, shape):
    values = MAKERS[expected](AMOUNTS[: shape[0], : shape[1]])
    data = load(values)
    assert kind(data) == expected
    kept = values[:, [int(gene[1:]) for gene in data.genes]]
    assert np.allclose(cells(data), kept) == (expected not in ("counts", "intensities"))


@pytest.mark.parametrize(
    ("values", "name", "names", "expected"),
    [
        (READS[:6, :30], "gene_counts.csv", None, "estimated-counts"),
        (READS, "table.csv", ENSEMBL, "estimated-counts"),
        (AMOUNTS, "table.csv", ENSEMBL, "linear"),
        (READS, "gene_tpm.csv", ENSEMBL, "rates"),
        (AMOUNTS, "normalized_counts.csv", ENSEMBL, "rates"),
        (LOGS, "vst_counts.csv", ENSEMBL, "logs"),
    ],
)
def test_fractions(load, values, name, names, expected):
    data = load(values, name, names)
    assert kind(data) == expected
    assert bool(noticed(data, "log2(CPM + 1)")) == (expected == "estimated-counts")


def test_depth_that_is_left_in_a_panel_is_told(load):
    assert noticed(load(READS[:, :30]), "Warning", "estimated-counts")
    assert not noticed(load(AMOUNTS[:, :30]), "estimated-counts")


def test_the_choice_wins_over_the_verdict_and_the_transform_over_both(load):
    counts = READS.round()
    np.testing.assert_allclose(cells(load(counts, values="linear")), counts)
    np.testing.assert_allclose(cells(load(READS, values="intensities")), np.log2(READS + 1))
    np.testing.assert_allclose(
        cells(load(READS, values="counts", transform="none", normalise="none")), READS
    )


def test_the_choice_is_saved_and_repeated(load, tmp_path):
    thp.fit(load(READS, values="estimated-counts", top=5)).test().save(tmp_path / "a.thp")
    opened = thp.open_analysis(tmp_path / "a.thp")
    assert kind(opened.data) == "estimated-counts"
    opened.export(tmp_path, ["repeat_analysis.py", "methods.txt"])
    assert "estimated-counts" in (tmp_path / "repeat_analysis.py").read_text("utf-8")
    assert "for estimated counts" in (tmp_path / "methods.txt").read_text("utf-8")


def test_z_scores_are_known_after_a_group_is_left_out(load):
    data = load(MAKERS["z-scores"](LOGS), groups="ABC", leave_out=["C"], top=10)
    assert noticed(data, "Warning", "same variance")
    assert "standard deviations" in " ".join(find_levels(data._record).notices)
    assert not noticed(load(centred(LOGS), top=10), "same variance")


@pytest.mark.parametrize("are_counts", [False, True])
def test_one_rank_of_nested_taxa(load, are_counts):
    species = READS[:, :24].round() if are_counts else MAKERS["rates"](AMOUNTS[:, :24])
    genera = [f"k__B|g__G{j}" for j in range(6)]
    leaves = [f"{genera[j // 4]}|s__S{j}" for j in range(24)]
    sums = [species.sum(axis=1, keepdims=True), species.reshape(24, 6, 4).sum(axis=2)]
    table, names = np.hstack([*sums, species]), ["k__B", *genera, *leaves]
    assert list(load(table, names=names).genes) == leaves
    assert list(load(table, names=names, genes=genera).genes) == genera
