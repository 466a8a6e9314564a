"""What a fit regresses: each group's values, and its effective size.

The values are free of covariates and hidden factors.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.lost_samples import with_losses
from thp_core.data.network_part import MIN_GENES, MIN_SAMPLES, network_part, why_no_network
from thp_core.inference.factors import count_factors, spectrum
from thp_core.inference.transform import model_values, standardised
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError, require_whole
from thp_core.support.wording import some
from thp_core.support.workers import run_tasks

GENES_PER_FACTOR = 3  # with fewer, the factors would take most of the variation out of the genes


@dataclass(frozen=True)
class Method:
    """How values become the regressions' input, and residuals become z scores."""

    name: str
    hidden_factors: int | str = 0
    saved_counts: tuple[int, ...] = ()  # each group's factors, which are not counted again


def effective_sizes(data: DataRecord) -> Ints:
    """Each group's samples, less one for each covariate column."""
    columns = {group: design.shape[1] for group, design in data.covariates.items()}
    return np.array([n - columns.get(group, 0) for group, n in data.sizes.items()])


def require_room_for(hidden_factors: int | str, data: DataRecord) -> None:
    if hidden_factors == "auto":
        return
    require_whole('hidden_factors, unless it is "auto",', hidden_factors, 0)
    spare_samples = int(effective_sizes(data).min()) - MIN_SAMPLES
    most = max(min(spare_samples, len(data.genes) // GENES_PER_FACTOR), 0)
    if int(hidden_factors) > most:
        raise DataError(
            f"There are too few samples or genes for {hidden_factors} factors. Give at most {most},"
            ' or "auto".'
        )


def fit_inputs(data: DataRecord, method: Method) -> tuple[list[Floats], Ints]:
    """Each group's values, and its samples less the columns that were adjusted for."""
    groups = run_tasks(partial(_group_values, method), data, list(data.groups), "Preparing values")
    values, factors = zip(*groups, strict=True)
    return list(values), effective_sizes(data) - factors


def _group_values(method: Method, data: DataRecord, group: str) -> tuple[Floats, int]:
    """Genes × samples, and how many factors were taken out."""
    values = model_values(data, method.name, group)
    if not method.hidden_factors:
        return values, 0
    calibrated = method.name == "calibrated"
    scores = values if calibrated else model_values(data, "calibrated", group)
    found = spectrum(scores)
    t = list(data.groups).index(group)
    wanted = method.saved_counts[t] if method.saved_counts else method.hidden_factors
    if wanted == "auto":
        wanted = count_factors(found.eigenvalues, values.shape)
    spare = effective_sizes(data)[t] - MIN_SAMPLES
    components = found.components[:, : min(int(wanted), spare)]
    if not components.size:
        return values, 0
    values = values - values @ components @ components.T
    return standardised(values) if calibrated else values, components.shape[1]


def too_small_to_fit(data: DataRecord) -> str:
    """Why the data cannot bear direct links. Empty if it can."""
    if len(data.genes) < MIN_GENES:
        return why_no_network(data)
    data = network_part(data)
    if len(data.groups) < 2 or min(data.sizes.values()) < MIN_SAMPLES:
        data = data.study  # small groups are left out only if a comparison remains
    small = []
    for (group, n), effective in zip(data.sizes.items(), effective_sizes(data), strict=True):
        if effective < MIN_SAMPLES:
            lowered = f", which its covariates bring down to {effective}" if effective < n else ""
            small.append(f"{group} has {n}{lowered}")
    if not small:
        return ""
    refusal = f"Direct links need at least {MIN_SAMPLES} samples in each group: {some(small, 3)}."
    return with_losses(refusal, data.notes)
