"""How close a result is to the truth."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from thp_core.data.dataset import Dataset
from thp_core.inference.fit import fit
from thp_core.inference.hypotheses import Hypothesis, hypothesis_for
from thp_core.inference.inputs import effective_sizes
from thp_core.inference.settings import checked_settings
from thp_core.network.network import Network
from thp_core.support.arrays import Floats, Mask
from thp_core.support.errors import DataError
from thp_core.synthetic.models import Simulation


def naive_z_scores(data: Dataset, method: str = "published") -> Floats:
    """Returns the paper's comparator: z scores (groups, genes, genes) from fitting each group
    alone, for `score`.

    >>> naive_z_scores(thp.example("leukaemia")).shape
    (3, 150, 150)
    """
    alone = (
        replace(
            data,
            groups={group: x},
            covariates={g: d for g, d in data.covariates.items() if g == group},
        )
        for group, x in data.groups.items()
    )
    return np.concatenate([fit(one, method).z_scores() for one in alone])


def score(
    truth: Simulation, z: Floats, test: str = "chi", *, alpha: float = 0.05, **options: Any
) -> dict[str, float]:
    """Returns the paper's scores of a test at level alpha for each pair: fnr, fpr, auc and
    empirical_fnr.

    `empirical_fnr` takes its critical value from the true nulls. `options` are `signs` and
    `alternative`.

    >>> truth = thp.simulation.simulate("I", sizes=[100] * 5, genes=24)
    >>> score(truth, thp.fit(truth.data, "published").z_scores())["auc"] > 0.95
    True
    """
    hypothesis, strength, real = _pooled(truth, z, test, alpha=alpha, **options)
    found = hypothesis.p_value(strength) <= alpha
    return {
        "fnr": float(1 - found[real].mean()),
        "fpr": float(found[~real].mean()),
        "auc": area_under_roc(strength, real),
        "empirical_fnr": float((strength[real] <= np.quantile(strength[~real], 1 - alpha)).mean()),
    }


def area_under_roc(strength: Floats, real: Mask) -> float:
    return float((stats.rankdata(strength)[real].mean() - (real.sum() + 1) / 2) / (~real).sum())


def roc_curve(truth: Simulation, z: Floats, test: str = "chi", **options: Any) -> pd.DataFrame:
    """Returns the corners of the ROC curve: fpr, tpr.

    >>> truth = thp.simulation.simulate()
    >>> roc_curve(truth, thp.fit(truth.data).z_scores()).iloc[-1].tolist()
    [1.0, 1.0]
    """
    _, strength, real = _pooled(truth, z, test, **options)
    hits = real[np.argsort(-strength)]
    corners = np.append(hits[1:] != hits[:-1], True)
    fpr, tpr = (np.append(0, (np.cumsum(x) / x.sum())[corners]) for x in (~hits, hits))
    return pd.DataFrame({"fpr": fpr, "tpr": tpr})


def recovery(truth: Simulation, net: Network) -> dict[str, float]:
    """Returns a network's number of `links`, their `false_share`, and its `power`: the share of
    true ones found.

    >>> truth = thp.simulation.simulate()
    >>> sorted(recovery(truth, thp.fit(truth.data).test()))
    ['false_share', 'links', 'power']
    """
    real = true_pairs(truth, net.settings.test)
    right = real[net.linked.a, net.linked.b]
    false_share, power = (~right).sum() / max(right.size, 1), right.sum() / max(real.sum() // 2, 1)
    return {"links": right.size, "false_share": float(false_share), "power": float(power)}


def losses(truth: Simulation, precision: Mapping[str, Any]) -> dict[str, float]:
    """Returns the paper's losses, each a mean over groups: the `l1`, `spectral` and `frobenius`
    norms of the error.

    >>> truth = thp.simulation.simulate()
    >>> losses(truth, dict(zip(truth.data.groups, truth.precision)))
    {'l1': 0.0, 'spectral': 0.0, 'frobenius': 0.0}
    """
    errors = (
        np.array([np.asarray(precision[group]) for group in truth.data.groups]) - truth.precision
    )
    orders: dict[str, Any] = {"l1": 1, "spectral": 2, "frobenius": "fro"}
    return {
        name: float(np.linalg.norm(errors, order, axis=(1, 2)).mean())
        for name, order in orders.items()
    }


def true_pairs(truth: Simulation, test: str) -> Mask:
    return truth.different if test == "difference" else truth.linked


class _Pooled(NamedTuple):
    hypothesis: Hypothesis
    strength: Floats  # of each pair a < b
    real: Mask


def _pooled(truth: Simulation, z: Floats, test: str, **options: Any) -> _Pooled:
    if np.shape(z) != truth.precision.shape:
        raise DataError(
            f"The z scores have shape {np.shape(z)}, but the simulation has "
            f"{truth.precision.shape}."
        )
    settings = checked_settings(list(truth.data.groups), "calibrated", test, **options)
    hypothesis = hypothesis_for(settings, effective_sizes(truth.data))
    a, b = np.triu_indices(z.shape[1], 1)
    real = true_pairs(truth, test)[a, b]
    if real.all() or not real.any():
        raise DataError(
            "Scoring needs both true and absent links. Simulate more genes, or another model."
        )
    return _Pooled(hypothesis, hypothesis.strength(hypothesis.statistic(z[:, a, b])), real)
