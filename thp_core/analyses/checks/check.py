"""What every check returns, and the rerun of an analysis that they share."""

from dataclasses import dataclass, field

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.inference.link_kinds import kind_of
from thp_core.inference.pairs import ScoredPairs
from thp_core.inference.settings import Settings
from thp_core.network.network import Basis


@dataclass(frozen=True, eq=False)
class CheckRecord:
    """Whether a check `passed`, its `verdict` and `advice` in words, and its `values`."""

    name: str
    passed: bool
    verdict: str
    advice: str
    values: dict[str, np.ndarray]
    arguments: dict[str, int] = field(default_factory=dict)  # its runs and seed, to repeat it


def rerun(basis: Basis, settings: Settings, data: DataRecord) -> ScoredPairs:
    """The same analysis on other values of the same genes."""
    kind = kind_of(settings)
    return kind.find(kind.alike(basis, data), settings)
