"""A division of the genes into modules, and the modules that belong to a data set."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.modules.clustering import cluster, leiden, weights_of
from thp_core.modules.gene_sets import OwnSets
from thp_core.modules.partners import partners_of
from thp_core.support.arrays import Ints
from thp_core.support.caches import once
from thp_core.support.errors import DataError, require_whole

Derived = TypeVar("Derived")

MODULES = "modules"  # their key in the data's memo
ONE_PICTURE = 60  # genes; about as many as one picture can label
LARGEST_SHARE = 0.25  # of the genes; a larger module is split again


@dataclass(frozen=True)
class ModuleRule:
    """How a network's links are clustered, for those who ask for that."""

    weighted: bool = True
    max_size: int | None = ONE_PICTURE

    def __post_init__(self) -> None:
        if not isinstance(self.weighted, bool | np.bool_):
            raise DataError(f"weighted must be True or False, not {self.weighted!r}.")
        # Plain values, since they are written into scripts and saved files.
        object.__setattr__(self, "weighted", bool(self.weighted))
        if self.max_size is not None:
            require_whole("max_size", self.max_size, 2)
            object.__setattr__(self, "max_size", int(self.max_size))


PLAIN = ModuleRule(weighted=False, max_size=None)


class GivenName(NamedTuple):
    """The user's name for a module, and that module's genes."""

    name: str
    genes: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Modules:
    """Modules, and what they are named by.

    Attributes:
        membership: Each gene's module, from 1 for the largest; 0 if it has none.
        rule: None for the data's own modules. Otherwise they are clusters of a network's links.
        naming_sets: The user's gene sets, a built-in collection's key, or None for the usual three.
        memo: What is derived from `membership`. Copies that are named otherwise share it.
    """

    data: DataRecord
    membership: Ints
    rule: ModuleRule | None = None
    naming_sets: OwnSets | str | None = None
    given_names: tuple[GivenName, ...] = ()
    memo: dict[Any, Any] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return int(self.membership.max(initial=0))

    @property
    def members(self) -> list[Ints]:
        """The genes of module 1, module 2 and so on."""
        return members_of(self.membership)

    def once(self, key: object, compute: Callable[[], Derived]) -> Derived:
        return once(self.memo, key, compute)


def modules_of(data: DataRecord) -> Modules:
    """The clusters of the genes' partners. `data` is the part of a study that a network uses."""

    def find() -> Modules:
        a, b, r = partners_of(data)
        largest = max(ONE_PICTURE, int(LARGEST_SHARE * len(data.genes)))
        return Modules(data, cluster(data.genes, a, b, weights_of(r), largest, leiden))

    return once(data.memo, MODULES, find)


def no_modules(data: DataRecord) -> Modules:
    return Modules(data, np.zeros(len(data.genes), int))


def members_of(membership: Ints) -> list[Ints]:
    """The genes of module 1, module 2 and so on."""
    order = np.argsort(membership, kind="stable")
    return list(np.split(order, np.cumsum(np.bincount(membership))[:-1])[1:])
