"""Does noise give links in small groups, or when covariates are adjusted for?

All data is simulated.

python -m benchmarks.false_links [RUNS]
"""

import sys

import numpy as np

import thp_core as thp
from benchmarks.common import finish, show, target
from thp_core.support.arrays import Floats
from thp_core.support.workers import run_tasks

Random = np.random.Generator

SAMPLES, GENES = 80, 100
SMALL_GROUPS = ((10, 10), (12, 12, 12), (10,), (15, 15))


def _signal(random: Random, covariate: Floats, effect: float) -> Floats:
    slopes = effect * random.normal(size=(covariate.shape[1], GENES))
    return np.asarray(covariate @ slopes + random.normal(size=(SAMPLES, GENES)))


def _age(random: Random) -> Floats:
    return random.normal(size=(SAMPLES, 1))


def _skewed(random: Random) -> Floats:
    return np.exp(_age(random))


def _batches(random: Random) -> Floats:
    return np.eye(3)[random.permutation(SAMPLES) % 3, 1:]


def _as_is(random: Random, x: Floats) -> Floats:
    return x


def _zeros(random: Random, x: Floats) -> Floats:
    return np.asarray((x - np.quantile(x, 0.6, axis=0)).clip(min=0))


def _log_normal(random: Random, x: Floats) -> Floats:
    return np.exp(x)


def _log_counts(random: Random, x: Floats) -> Floats:
    return np.log2(1.0 + random.poisson(np.exp(random.uniform(0, 5, GENES) + 0.5 * x)))


# For each setting: the covariate, the size of its effect, and how the values are measured.
COVARIATE_SETTINGS = {
    "60% zeros, an age without effect": (_age, 0, _zeros),
    "60% zeros, a weak age": (_age, 0.3, _zeros),
    "60% zeros, three batches": (_batches, 1, _zeros),
    "skewed values, an age without effect": (_age, 0, _log_normal),
    "skewed values, a weak age": (_age, 0.3, _log_normal),
    "skewed values, three batches": (_batches, 1, _log_normal),
    "log counts, a weak age": (_age, 0.3, _log_counts),
    "log counts, three batches": (_batches, 1, _log_counts),
    "normal values, three strong batches": (_batches, 3, _as_is),
    "normal values, a weak age": (_age, 0.3, _as_is),
    "normal values, a very strong age": (_age, 5, _as_is),
    "normal values, a very strong skewed covariate": (_skewed, 3, _as_is),
}


def null_with_covariates(setting: str, random: Random) -> thp.Dataset:
    draw_covariate, effect, measure = COVARIATE_SETTINGS[setting]
    covariates = {group: draw_covariate(random) for group in "AB"}
    groups = {group: measure(random, _signal(random, c, effect)) for group, c in covariates.items()}
    return thp.Dataset([f"gene{j}" for j in range(GENES)], groups, covariates=covariates)


def link_with_covariates(setting: str, seed: int) -> bool:
    return (
        not thp.fit(null_with_covariates(setting, np.random.default_rng(seed))).test().edges.empty
    )


def link_in_small_groups(design: tuple[tuple[int, ...], int], seed: int) -> bool:
    data = thp.simulation.simulate("independent", *design, seed=seed).data
    return not thp.fit(data).test().edges.empty


def main(runs: int = 300) -> None:
    designs = [(sizes, genes) for sizes in SMALL_GROUPS for genes in (100, 500)]
    rows = [
        {
            "design": design,
            "share": np.mean(list(run_tasks(link_in_small_groups, design, range(runs), "Noise"))),
        }
        for design in designs
    ]
    target(
        "any link in small groups",
        show(f"Noise: the share of {runs} data sets with a link", rows).share.max(),
        most=0.09,
    )
    rows = [
        {
            "design": setting,
            "share": np.mean(list(run_tasks(link_with_covariates, setting, range(runs), "Noise"))),
        }
        for setting in COVARIATE_SETTINGS
    ]
    target(
        "any link with covariates",
        show("The same with covariates, 80 + 80 samples", rows).share.max(),
        most=0.15,
    )
    finish()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
