"""The designs of the paper's simulations, and the figures that it reports for them."""

from typing import Any

import numpy as np

import thp_core as thp
from thp_core.simulation import Simulation

Design = tuple[str, int, int]  # model, groups, genes

DESIGNS: list[Design] = [
    (model, k, p) for model in ("I", "II") for k, p in ((5, 50), (10, 50), (10, 200))
]
TESTS: dict[str, dict[str, Any]] = {"linear": {"alternative": "less"}, "chi": {}}

# By noise and test, in the order of DESIGNS: FNR, FPR, AUC, and the FNR at the empirical critical
# value.
RATES = {
    ("normal", "linear"): [
        (0.00369, 0.05044, 0.9990, 0.00375),
        (0, 0.04945, 1, 0),
        (0.00001, 0.05005, 1, 0.00001),
        (0.224, 0.05151, 0.9454, 0.226),
        (0.327, 0.05046, 0.9026, 0.327),
        (0.305, 0.0504, 0.9112, 0.306),
    ],
    ("normal", "chi"): [
        (0.03161, 0.05123, 0.9926, 0.03268),
        (0.00006, 0.05352, 1, 0.00006),
        (0.00077, 0.04896, 0.9997, 0.00077),
        (0.064, 0.05125, 0.9842, 0.066),
        (0.094, 0.05416, 0.9766, 0.099),
        (0.090, 0.05017, 0.9779, 0.090),
    ],
    ("laplace", "linear"): [
        (0.00357, 0.04986, 0.9991, 0.00345),
        (0, 0.05089, 1, 0),
        (0, 0.0503, 1, 0),
        (0.226, 0.05046, 0.9449, 0.226),
        (0.319, 0.05011, 0.9088, 0.317),
        (0.308, 0.05048, 0.9103, 0.309),
    ],
    ("laplace", "chi"): [
        (0.0281, 0.05293, 0.9932, 0.03012),
        (0, 0.05701, 1, 0),
        (0.00063, 0.05073, 0.9998, 0.00066),
        (0.066, 0.05388, 0.9843, 0.069),
        (0.090, 0.05375, 0.9766, 0.093),
        (0.088, 0.05083, 0.9783, 0.089),
    ],
}

# By estimator, in the order of DESIGNS: the l1, spectral and Frobenius losses. The paper has no FGL
# at 200 genes.
UNKNOWN = (np.nan,) * 3
LOSSES = {
    "linear": [
        (4.968, 3.417, 6.657),
        (5.117, 3.281, 6.416),
        (5.84, 3.997, 14.3),
        (3.651, 2.091, 4.723),
        (3.095, 1.898, 4.213),
        (6.035, 2.7, 11.18),
    ],
    "chi": [
        (5.68, 3.894, 7.578),
        (5.191, 3.333, 6.542),
        (6.466, 4.674, 16.79),
        (3.368, 2.042, 4.392),
        (3.019, 1.878, 4.099),
        (5.595, 3.448, 15.19),
    ],
    "GGL": [
        (8.331, 7.289, 13.05),
        (8.193, 7.241, 12.98),
        (8.467, 7.489, 27.01),
        (7.087, 5.155, 9.653),
        (5.708, 4.325, 8.238),
        (6.976, 5.195, 18.23),
    ],
    "FGL": [
        (7.989, 7.247, 13.13),
        (8.132, 7.461, 13.36),
        UNKNOWN,
        (6.748, 4.942, 9.563),
        (5.606, 4.27, 8.228),
        UNKNOWN,
    ],
}


def simulate(design: Design, seed: int, noise: str = "normal") -> Simulation:
    model, k, p = design
    return thp.simulation.simulate(
        model, [100 if model == "I" else 200] * k, p, noise=noise, seed=seed
    )


def tuned_network(fit: thp.Fit, validation: thp.Dataset, test: str) -> thp.Network:
    """The paper's estimator: the edges at the alpha that suits the validation set best."""
    return fit.test(
        test,
        alpha=fit.choose_alpha(validation, test, **TESTS[test]),
        correction="none",
        **TESTS[test],
    )


def name(design: Design) -> str:
    return "{}, k={}, p={}".format(*design)
