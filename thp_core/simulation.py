"""Simulated data with a known network, and scores for how well it is recovered."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from thp_core.api.dataset import Dataset, dataset_record
from thp_core.api.network import Network
from thp_core.api.public import Public
from thp_core.support.arrays import Floats, Mask
from thp_core.support.wording import count
from thp_core.synthetic import models, scoring
from thp_core.synthetic.models import Seed, SimulationRecord
from thp_core.synthetic.power import power_curve

__all__ = [
    "Simulation",
    "losses",
    "naive_z_scores",
    "power_curve",
    "recovery",
    "roc_curve",
    "score",
    "simulate",
]


class Simulation(Public):
    """Simulated data, and the true networks that it was drawn from. Made by `simulate`."""

    _record: SimulationRecord

    def __init__(self, data: Dataset, precision: Floats, noise: str) -> None:
        self._hold(SimulationRecord(dataset_record(data, "A simulation"), precision, noise))

    @property
    def data(self) -> Dataset:
        """The simulated samples."""
        return Dataset._of(self._record.data)

    @property
    def precision(self) -> Floats:
        """The true precision matrices, as (groups, genes, genes)."""
        return self._record.precision

    @property
    def noise(self) -> str:
        """As given to `simulate`."""
        return self._record.noise

    @property
    def linked(self) -> Mask:
        """(genes, genes): the pairs that are linked in any group."""
        return self._record.linked

    @property
    def different(self) -> Mask:
        """(genes, genes): the pairs whose partial correlation differs between groups."""
        return self._record.different

    @property
    def cut(self) -> Mask:
        """(genes, genes): the links that the last group lacks."""
        return self._record.cut

    def draw(self, seed: Seed, sizes: Sequence[int] | None = None) -> Dataset:
        """Returns new samples from the same networks, for instance as a validation set."""
        return Dataset._of(self._record.draw(seed, sizes))

    def _headline(self) -> str:
        return f"{count(int(self.linked.sum()) // 2, 'true link')}; {self.data!r}"

    def _preview(self) -> pd.DataFrame:
        return self.data._preview()


def simulate(
    model: str = "scale-free",
    sizes: Sequence[int] = (78, 113),
    genes: int = 50,
    *,
    noise: str = "normal",
    changed: int = 0,
    seed: Seed = 0,
) -> Simulation:
    """Draw a network for each group, and samples from it. Returns both, as a `Simulation`.

    Args:
        model: "scale-free" (gene-like, the same in every group), the paper's "I" or "II",
            "independent" (no links), or "trees" (modules of ten genes, in which each gene follows
            an earlier one with a slope of 0.5 to 1.1).
        sizes: The number of samples in each group.
        genes: The number of genes.
        noise: "normal"; "laplace" or "t5" for heavy tails; or "skewed", the exponential of the
            normal values.
        changed: For the scale-free model and trees, how many links are cut in the last group.
        seed: The same seed gives the same result.

    >>> int(simulate("I", sizes=[100] * 5, genes=16).linked.sum()) // 2
    56
    """
    return Simulation._of(
        models.simulate(model, sizes, genes, noise=noise, changed=changed, seed=seed)
    )


def recovery(truth: Simulation, net: Network) -> dict[str, float]:
    """Returns a network's number of `links`, their `false_share`, and its `power`: the share of
    true ones found.

    >>> truth = thp.simulation.simulate()
    >>> sorted(recovery(truth, thp.fit(truth.data).test()))
    ['false_share', 'links', 'power']
    """
    return scoring.recovery(truth._record, net._record)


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
    return scoring.score(truth._record, z, test, alpha=alpha, **options)


def roc_curve(truth: Simulation, z: Floats, test: str = "chi", **options: Any) -> pd.DataFrame:
    """Returns the corners of the ROC curve: fpr, tpr.

    >>> truth = thp.simulation.simulate()
    >>> roc_curve(truth, thp.fit(truth.data).z_scores()).iloc[-1].tolist()
    [1.0, 1.0]
    """
    return scoring.roc_curve(truth._record, z, test, **options)


def losses(truth: Simulation, precision: Mapping[str, Any]) -> dict[str, float]:
    """Returns the paper's losses, each a mean over groups: the `l1`, `spectral` and `frobenius`
    norms of the error.

    >>> truth = thp.simulation.simulate()
    >>> losses(truth, dict(zip(truth.data.groups, truth.precision)))
    {'l1': 0.0, 'spectral': 0.0, 'frobenius': 0.0}
    """
    return scoring.losses(truth._record, precision)


def naive_z_scores(data: Dataset, method: str = "published") -> Floats:
    """Returns the paper's comparator: z scores (groups, genes, genes) from fitting each group
    alone, for `score`.

    >>> naive_z_scores(thp.example("leukaemia")).shape
    (3, 150, 150)
    """
    return scoring.naive_z_scores(dataset_record(data, "naive_z_scores"), method)
