"""Ties must not carry a sample's depth or batch into its ranks. All values are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import file, noticed
from thp_core.inference.ties import randomised_quantiles


def loaded(values, **options):
    frame = pd.DataFrame(values).rename(index="s{}".format, columns="G{}".format)
    sheet = pd.DataFrame({"arm": np.repeat(["a", "b"], len(frame) // 2)}, frame.index)
    sheet["batch"] = [f"b{i % 3}" for i in range(len(frame))]
    if options.pop("backwards", False):
        frame = frame.iloc[::-1, ::-1]
    files = file(frame.rename_axis("sample")), file(sheet.rename_axis("sample"), "sheet.csv")
    return thp.load(*files, "arm", genes_in="columns", subject="none", **options)


def uneven_counts(seed, size=40):
    """Forty genes of some hundred reads and sixty of about one, at a ninefold range of depth."""
    random = np.random.default_rng(seed)
    levels = np.append(random.lognormal(5, 0.5, 40), random.uniform(0.6, 1, 60))
    depths = 3 ** random.uniform(-1, 1, (2 * size, 1))
    return random.poisson(levels * depths * random.gamma(100, 0.01, (2 * size, 100)))


def test_quantiles_are_those_of_scipys_negative_binomial():
    random = np.random.default_rng(0)
    depths = random.uniform(1, 9, 200)
    x = random.negative_binomial(2, 2 / (2 + depths), (1, 200)).astype(float)
    means = x.sum() / depths.sum() * depths
    size = np.square(means).sum() / (np.square(x - means) - means).sum()
    model, uniform = stats.nbinom(size, size / (size + means)), random.random(x.shape)
    expected = model.cdf(x - 1) + uniform * model.pmf(x)
    np.testing.assert_allclose(randomised_quantiles(x, depths, uniform), expected, rtol=1e-9)


def test_low_counts_at_uneven_depth_are_not_coexpressed():
    """With their ties averaged, six of these eight data sets have links."""
    networks = [thp.coexpression(loaded(uneven_counts(seed, size=300))) for seed in range(8)]
    assert sum(len(net.edges) > 0 for net in networks) <= 1


@pytest.mark.parametrize("covariates", [[], ["batch"]])
def test_the_order_of_genes_and_samples_does_not_matter(covariates):
    counts = uneven_counts(0)
    forwards = thp.fit(loaded(counts, covariates=covariates)).z_scores()
    backwards = thp.fit(loaded(counts, covariates=covariates, backwards=True)).z_scores()
    np.testing.assert_allclose(backwards[:, ::-1, ::-1], forwards, atol=1e-4)


def test_a_second_cohort_of_counts_is_scored_as_in_its_own_fit():
    net = thp.fit(loaded(uneven_counts(0))).test(correction="none")
    second = loaded(uneven_counts(1))
    edges = net.replicate(second).edges
    a, b = (edges[end].map(second.genes.index) for end in ("gene_a", "gene_b"))
    pooled = thp.fit(second).z_scores()[:, a, b].sum(axis=0) / np.sqrt(2)
    np.testing.assert_allclose(np.abs(stats.norm.isf(edges.p_value)), np.abs(pooled), atol=1e-6)


def test_a_group_that_is_fitted_alone_keeps_its_own_depths():
    """With the first group's depths, the second's genes of few reads all follow its own."""
    z = thp.simulation.naive_z_scores(loaded(uneven_counts(0, size=300)), "calibrated")
    a, b = np.triu_indices(60, 1)
    assert z[1, 40 + a, 40 + b].mean() == pytest.approx(0, abs=0.1)


def test_small_groups_keep_low_counts_for_the_levels_alone():
    data = loaded(uneven_counts(0, size=4))
    assert data.genes == [f"G{j}" for j in range(40)]
    assert noticed(data, "60 genes", "under 10 reads", "network only")
    assert len(data.levels()) == 100


def test_the_most_variable_genes_are_not_those_of_a_few_reads():
    assert set(loaded(uneven_counts(0), top=40).genes) == {f"G{j}" for j in range(40)}


def test_controls_stay_out_of_the_network_unless_kept():
    frame = pd.DataFrame(np.random.default_rng(0).normal(8, 1, (24, 6)))
    frame.columns = ["AFFX-BioB-5_at", "ERCC-00002", "ERCC1", "TP53", "MYC", "EGFR"]
    source = file(frame.assign(group=["a", "b"] * 12), index=False)
    data = thp.load(source)
    assert data.genes == list(frame.columns[2:]) and len(data.levels()) == 6
    assert thp.load(source, drop_controls=False).genes == list(frame.columns)
    assert len(thp.load(source, drop_controls=True).levels()) == 4
