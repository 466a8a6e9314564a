"""What stands for the network of a study that has none, so that the study can be exported."""

from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import why_no_network
from thp_core.data.notice import Notice
from thp_core.inference.link_kinds.kind import LinkKind
from thp_core.inference.pairs import ScoredPairs, Selection
from thp_core.inference.settings import Settings
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError
from thp_core.support.sections import Section


@dataclass(frozen=True, eq=False, repr=False)
class BareStudy:
    """The data alone, where other kinds of link have a fit or correlations."""

    data: DataRecord
    memo: dict[Any, Any] = field(default_factory=dict)

    @property
    def notes(self) -> list[Notice]:
        reason = why_no_network(self.data)
        return [Notice("no_network", reason)] if reason else []


class NoLinks(LinkKind[BareStudy]):
    name = "none"
    title = "No network"
    noun = "link"
    meaning = adjusted = relation = approach = ""
    measure = "correlation"
    is_network = False

    def select(self, basis: BareStudy, settings: Settings) -> Selection:
        genes, numbers = np.zeros(0, int), np.zeros(0)
        by_group = np.zeros((len(basis.data.groups), 0))
        pairs = ScoredPairs(genes, genes, numbers, numbers, numbers, by_group, by_group)
        return Selection(pairs, numbers)

    def columns(self, basis: BareStudy, links: ScoredPairs, q_value: Floats) -> dict[str, Floats]:
        return {"p_value": links.p_value, "q_value": q_value}

    def correlations(self, basis: BareStudy, links: ScoredPairs) -> Floats:
        return links.statistic

    def _refuse(self, basis: BareStudy, *_: Any) -> NoReturn:
        way_out = why_no_network(basis.data) or "Make one with thp.fit or thp.coexpression."
        raise DataError(f"This analysis holds no network. {way_out}")

    score = intervals = adjusted_values = alike = pooled = _refuse  # type: ignore[assignment]

    def none_found(self, p: int) -> str:
        return "This analysis holds no network."

    def settings_table(self, basis: BareStudy, settings: Settings) -> dict[str, str]:
        return {}

    def methods(self, basis: BareStudy, settings: Settings, selection: Selection) -> list[str]:
        return []

    def script(self, basis: BareStudy, settings: Settings) -> list[str]:
        return []

    def restore(self, saved: Section, data: DataRecord) -> tuple[BareStudy, Settings]:
        return BareStudy(data), Settings(self.name)


NO_LINKS = NoLinks()
