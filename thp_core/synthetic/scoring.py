"""How close a result is to the truth."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import with_groups
from thp_core.inference.fit import all_z_scores, fit_data
from thp_core.inference.hypotheses import Hypothesis
from thp_core.inference.inputs import effective_sizes
from thp_core.inference.link_kinds import kind_of
from thp_core.inference.link_kinds.direct import TESTS, checked_settings
from thp_core.inference.settings import Settings
from thp_core.network.network import NetworkRecord
from thp_core.support.arrays import Floats, Mask
from thp_core.support.errors import DataError
from thp_core.synthetic.models import SimulationRecord


def naive_z_scores(data: DataRecord, method: str = "published") -> Floats:
    """The paper's comparator: z scores from fitting each group alone."""
    alone = [with_groups(data, [group]) for group in data.groups]
    return np.concatenate([all_z_scores(fit_data(one, method)) for one in alone])


def score(
    truth: SimulationRecord, z: Floats, test: str = "chi", *, alpha: float = 0.05, **options: Any
) -> dict[str, float]:
    """The paper's scores of a test at level alpha for each pair."""
    hypothesis, strength, real = _pooled(truth, z, test, alpha=alpha, **options)
    found = hypothesis.p_value(strength) <= alpha
    wins = stats.mannwhitneyu(strength[real], strength[~real], method="asymptotic").statistic
    return {
        "fnr": float(1 - found[real].mean()),
        "fpr": float(found[~real].mean()),
        "auc": float(wins / real.sum() / (~real).sum()),
        "empirical_fnr": float((strength[real] <= np.quantile(strength[~real], 1 - alpha)).mean()),
    }


def roc_curve(
    truth: SimulationRecord, z: Floats, test: str = "chi", **options: Any
) -> pd.DataFrame:
    """The corners of the ROC curve: fpr, tpr."""
    _, strength, real = _pooled(truth, z, test, **options)
    hits = real[np.argsort(-strength)]
    corners = np.append(hits[1:] != hits[:-1], True)
    fpr, tpr = (np.append(0, (np.cumsum(x) / x.sum())[corners]) for x in (~hits, hits))
    return pd.DataFrame({"fpr": fpr, "tpr": tpr})


def recovery(truth: SimulationRecord, net: NetworkRecord) -> dict[str, float]:
    """The number of links, their false share, and the share of true ones found."""
    real = true_pairs(truth, net.settings)
    right = real[net.linked.a, net.linked.b]
    false_share, power = (~right).sum() / max(right.size, 1), right.sum() / max(real.sum() // 2, 1)
    return {"links": right.size, "false_share": float(false_share), "power": float(power)}


def losses(truth: SimulationRecord, precision: Mapping[str, Any]) -> dict[str, float]:
    """The paper's three norms of the error, each a mean over groups."""
    errors = (
        np.array([np.asarray(precision[group]) for group in truth.data.groups]) - truth.precision
    )
    orders: dict[str, Any] = {"l1": 1, "spectral": 2, "frobenius": "fro"}
    return {
        name: float(np.linalg.norm(errors, order, axis=(1, 2)).mean())
        for name, order in orders.items()
    }


def true_pairs(truth: SimulationRecord, settings: Settings) -> Mask:
    return truth.different if kind_of(settings).finds_changes else truth.linked


def _pooled(
    truth: SimulationRecord, z: Floats, test: str, **options: Any
) -> tuple[Hypothesis, Floats, Mask]:
    """The test; and for each pair a < b, its strength and whether it is true."""
    if np.shape(z) != truth.precision.shape:
        raise DataError(
            f"The z scores have shape {np.shape(z)}, but the simulation has "
            f"{truth.precision.shape}."
        )
    settings = checked_settings(list(truth.data.groups), "calibrated", test, **options)
    hypothesis = TESTS[test].hypothesis(settings, effective_sizes(truth.data))
    a, b = np.triu_indices(z.shape[1], 1)
    real = true_pairs(truth, settings)[a, b]
    if real.all() or not real.any():
        raise DataError(
            "Scoring needs both true and absent links. Simulate more genes, or another model."
        )
    return hypothesis, hypothesis.strength(hypothesis.statistic(z[:, a, b])), real
