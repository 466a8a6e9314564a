"""The chart that goes with each finding in the report, by the name that the finding gives."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go

from thp_core.analyses.checks.declaration import CHECK_KINDS, checks_of
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.analyses.outcomes.declaration import SURVIVAL, TRAITS
from thp_core.analyses.outcomes.survival import SurvivalRecord, module_survival
from thp_core.analyses.outcomes.traits import module_traits
from thp_core.analyses.wiring.programmes import MODULE_WIRING
from thp_core.network.network import NetworkRecord
from thp_core.plotting import level_heat_map, module_charts, outcome_charts, volcano_chart
from thp_core.plotting.check_charts import check_chart
from thp_core.plotting.sample_chart import components_chart
from thp_core.plotting.wiring_charts import tightness


def _module_scores(net: NetworkRecord) -> go.Figure | None:
    """Scores are centred, so in a single group all their means are zero."""
    has_means = net.modules.count and len(net.data.groups) > 1
    return module_charts.scores_heat_map(net) if has_means else None


def _tightness(net: NetworkRecord) -> go.Figure | None:
    wiring = MODULE_WIRING.result(net)
    return tightness(net.modules, wiring) if wiring and len(wiring.table) else None


def _of_levels(chart: Callable[[LevelsRecord], go.Figure], net: NetworkRecord) -> go.Figure | None:
    levels = LEVELS.result(net)
    return chart(levels) if levels else None


def _traits(net: NetworkRecord) -> go.Figure | None:
    question = TRAITS.result(net)
    if question is None or (found := module_traits(net, question)).table.empty:
        return None
    return outcome_charts.traits_heat_map(net, found)


def _of_survival(
    chart: Callable[[NetworkRecord, SurvivalRecord], go.Figure], net: NetworkRecord
) -> go.Figure | None:
    question = SURVIVAL.result(net)
    return chart(net, module_survival(net, question)) if question else None


def _leading_curves(_: NetworkRecord, found: SurvivalRecord) -> go.Figure:
    return outcome_charts.curves_by_module(found, int(found.findings.module.iloc[0]))


def _check(name: str, net: NetworkRecord) -> go.Figure:
    return check_chart(checks_of(net)[name], net.data)


CHARTS: dict[str, Callable[[NetworkRecord], go.Figure | None]] = {
    "components": lambda net: components_chart(net.data),
    "module_scores": _module_scores,
    "tightness": _tightness,
    "module_traits": _traits,
    "forest": partial(_of_survival, outcome_charts.forest),
    "survival_by_module": partial(_of_survival, _leading_curves),
    "survival_by_group": partial(_of_survival, outcome_charts.curves_by_group),
    "volcano": partial(_of_levels, volcano_chart.volcano),
    "leading_genes": partial(_of_levels, level_heat_map.heat_map),
    **{name: partial(_check, name) for name in CHECK_KINDS},
}
