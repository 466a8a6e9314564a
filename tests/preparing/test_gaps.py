"""Gaps that genes share must not link them, on simulated noise with covariates."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file, noticed

KINDS = ("batch", "skewed batch", "zeros and age", "strong age", "whole batch")


def noise_with_shared_gaps(kind, seed, genes=30, n=60):
    """Two groups of independent genes.

    Half of the genes are missing in the same sixth of the samples.
    """
    random = np.random.default_rng(seed)
    x = random.normal(size=(2 * n, genes))
    age, batch = (
        random.normal(60, 10, 2 * n),
        np.arange(2 * n) % (6 if kind == "whole batch" else 2),
    )
    if "batch" in kind:
        x += 4 * (batch[:, None] % 2)
    if kind == "skewed batch":
        x = np.exp(x)
    if kind == "zeros and age":
        x = np.where(random.random(x.shape) < 0.5, 0, np.exp(x))
    if kind == "strong age":
        x += 0.4 * age[:, None]
    absent = np.concatenate([start + random.choice(n, n // 6, replace=False) for start in (0, n)])
    x[batch == 0 if kind == "whole batch" else absent, : genes // 2] = np.nan
    frame = pd.DataFrame(x, [f"P{i}" for i in range(2 * n)], [f"G{j}" for j in range(genes)])
    covariate = {"batch": batch} if "batch" in kind else {"age": age}
    return frame.assign(subtype=np.repeat(["A", "B"], n), **covariate).rename_axis("sample")


def load(frame):
    return thp.load(
        file(frame, na_rep="NA"), group="subtype", covariates=[frame.columns[-1]], transform="none"
    )


@pytest.mark.parametrize("kind", KINDS)
def test_shared_gaps_do_not_link_genes(kind):
    networks = [thp.fit(load(noise_with_shared_gaps(kind, seed))).test() for seed in range(8)]
    assert sum(len(net.edges) > 0 for net in networks) <= 2


def test_a_gap_gets_the_value_that_its_covariate_predicts():
    frame = noise_with_shared_gaps("strong age", 0)
    frame["G0"] = (1 + 2 * frame.age).where(frame.G0.notna())
    data = load(frame)
    np.testing.assert_allclose(data.groups["A"][:, 0], 1 + 2 * frame.age[:60])
    assert noticed(data, "Filled 300", "allowing for the covariates")


def test_zeros_stay_tied_in_any_order_of_the_samples():
    frame = noise_with_shared_gaps("zeros and age", 0)
    filled = load(frame).groups["A"]
    assert np.isin(filled[:, 0].round(9), frame.G0.dropna().round(9)).all()
    np.testing.assert_array_equal(load(frame[::-1]).groups["A"][::-1], filled)
