"""Noise must not give links in small groups, or through covariates. benchmarks/false_links.py has
the full figures.
"""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from benchmarks.false_links import COVARIATE_SETTINGS, link_in_small_groups, link_with_covariates
from tests.helpers import simulated
from thp_core.inference.transform import model_values


@pytest.mark.parametrize(
    ("n", "factor"),
    [(10, 1 - 4 * (1 / 100 - 1 / 900)), (20, 1 - 4 * (1 / 400 - 1 / 900)), (30, 1), (90, 1)],
)
def test_the_small_group_factor_shrinks_z_and_not_the_r_that_is_shown(n, factor):
    data = simulated((n,), 3)
    scores = stats.norm.ppf((stats.rankdata(data.groups["group 1"], axis=0) - 0.5) / n)
    r = np.corrcoef(scores.T)[0, 1]
    t = factor * r * np.sqrt((n - 2) / (1 - (factor * r) ** 2))
    found = thp.fit(data, penalty=5).test().link("gene1", "gene2").groups
    assert (found.r[0], found.z[0]) == pytest.approx((r, stats.norm.isf(stats.t.sf(t, n - 2))))


def test_noise_in_the_smallest_groups():
    assert sum(link_in_small_groups(((10, 10), 300), seed) for seed in range(12)) <= 2


@pytest.mark.parametrize("setting", [list(COVARIATE_SETTINGS)[i] for i in (0, 5, 7, 11)])
def test_noise_with_covariates(setting):
    assert sum(link_with_covariates(setting, seed) for seed in range(8)) <= 2


def test_the_order_of_ranking_and_adjusting_is_chosen_gene_by_gene():
    random = np.random.default_rng(0)
    age, noise = np.exp(random.normal(size=60)), random.normal(size=60)
    strong = 5 * age + noise
    tied = np.where(stats.rankdata(strong) <= 7, strong.min(), strong)
    data = thp.Dataset(
        list("abc"),
        {"A": np.column_stack([strong, tied, np.exp(noise)])},
        covariates={"A": age[:, None]},
    )

    def scores(x):
        return stats.norm.ppf((stats.rankdata(x) - 0.5) / 60)

    def residuals(x):
        return x - np.polyval(np.polyfit(age, x, 1), age)

    found = model_values(data._record, "calibrated", "A")
    expected = [scores(residuals(strong)), residuals(scores(noise))]
    np.testing.assert_allclose(found[[0, 2]], stats.zscore(expected, axis=1), atol=1e-9)

    # The seven ties are broken in one of their orders, and that gene is ranked first.
    ranks = np.tile(stats.rankdata(strong), (5040, 1))
    ranks[:, tied == tied.min()] = list(permutations(range(1, 8)))
    each_order = stats.zscore(
        [residuals(row) for row in stats.norm.ppf((ranks - 0.5) / 60)], axis=1
    )
    assert np.abs(each_order - found[1]).max(axis=1).min() < 1e-9
