"""Time and memory against genes, samples and groups, on simulated data, beside the estimates.

Run it alone.

python -m benchmarks.scaling
"""

from functools import partial

import numpy as np

import thp_core as thp
from benchmarks.common import finish, in_fresh_process, show, target, timed
from thp_core.inference.cost import estimate

MODULE_GENES, SHARED_FACTORS = 50, 5
SERIES = {  # genes, groups, samples in each
    "genes": [(p, 4, 100) for p in (2_000, 5_000, 10_000, 20_000)],
    "samples": [(5_000, 2, n) for n in (50, 150, 500)],
    "groups": [(5_000, k, 100) for k in (1, 3, 10)],
}


def simulated(p: int, k: int, n: int) -> thp.Dataset:
    """Modules of co-expressed genes, under a few factors that touch every gene.

    No p × p array is needed.
    """
    random = np.random.default_rng(0)
    module, own = np.arange(p) // MODULE_GENES, random.uniform(0, 1.5, p)
    shared = random.normal(0, 0.3, (SHARED_FACTORS, p))
    groups = {
        t: (
            random.normal(size=(n, p))
            + own * random.normal(size=(n, module[-1] + 1))[:, module]
            + random.normal(size=(n, SHARED_FACTORS)) @ shared
        )
        for t in range(k)
    }
    return thp.Dataset.from_arrays(groups)


def measure(p: int, k: int, n: int, method: str, test: str) -> dict[str, float]:
    data, cost = simulated(p, k, n), estimate(p, [n] * k)
    fit_seconds, fit = timed(partial(thp.fit, data, method))
    test_seconds, edges = timed(lambda: fit.test(test).edges)
    estimates = {"estimated_fit_s": cost.seconds, "estimated_extra_GB": cost.memory / 1e9}
    # The small solves cost their square, in each group.
    predictors = len(fit._record.residuals.coefficients.response) / p
    return {
        "edges": len(edges),
        "predictors": predictors,
        "fit_s": fit_seconds,
        "test_s": test_seconds,
        **estimates,
    }


def row(p: int, k: int, n: int, method: str = "calibrated", test: str = "chi") -> dict[str, object]:
    figures, memory = in_fresh_process(measure, p, k, n, method, test)
    return {
        "genes": p,
        "groups": k,
        "samples_each": n,
        "method": method,
        "test": test,
        **figures,
        "GB": memory,
    }


def main() -> None:
    tables = {
        name: show(f"Against {name}", [row(*size) for size in sizes])
        for name, sizes in SERIES.items()
    }
    largest = SERIES["genes"][-1]
    others = show(
        "The other method and test", [row(*largest, "published"), row(*largest, test="difference")]
    )
    target(
        "GB at 20,000 genes in 4 groups of 100",
        max(tables["genes"].GB.max(), others.GB.max()),
        most=3,
    )
    finish()


if __name__ == "__main__":
    main()
