"""Every analysis, in the order in which the exports tell them; and the loops over them."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from thp_core.analyses.analysis import COMMAND_ALPHA, Analysis, Detail, Finding
from thp_core.analyses.checks.declaration import CHECKS, HISTOGRAM
from thp_core.analyses.known_interactions import KNOWN_INTERACTIONS
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.modules import COLLECTION_ENRICHMENT, MODULES, OWN_ENRICHMENT
from thp_core.analyses.outcomes.declaration import MODULE_OVERVIEW, SURVIVAL, TRAITS
from thp_core.analyses.replication.declaration import REPLICATION
from thp_core.analyses.sample_overview import SAMPLE_OVERVIEW
from thp_core.analyses.suspect_samples import SUSPECT_SAMPLES
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.analyses.wiring.programmes import MODULE_WIRING
from thp_core.data.notice import Notice
from thp_core.network.network import NetworkRecord

ANALYSES: tuple[Analysis[Any], ...] = (
    MODULES,
    MODULE_OVERVIEW,
    OWN_ENRICHMENT,
    COLLECTION_ENRICHMENT,
    SURVIVAL,
    TRAITS,
    KNOWN_INTERACTIONS,
    LEVELS,
    MODULE_WIRING,
    DIFFERENCES,
    SAMPLE_OVERVIEW,
    SUSPECT_SAMPLES,
    CHECKS,
    HISTOGRAM,
    REPLICATION,
)
TABLES = {table.name: (analysis, table) for analysis in ANALYSES for table in analysis.tables}


def results_of(net: NetworkRecord) -> Iterator[tuple[Analysis[Any], Any]]:
    """The analyses that have a result for this network, each with that result."""
    for analysis in ANALYSES:
        result = _result(analysis, net)
        if result is not None:
            yield analysis, result


def _result(analysis: Analysis[Any], net: NetworkRecord) -> Any:
    return analysis.result(net) if net.kind.is_network or not analysis.needs_network else None


def saved_rate(net: NetworkRecord) -> float:
    """The false discovery rate of the first answer about genes, modules or outcomes in a file."""
    if levels := LEVELS.latest(net.data):
        return levels.alpha
    if compared := MODULE_WIRING.result(net) or DIFFERENCES.latest(net):
        return compared.settings.alpha
    question = net.results.get(TRAITS.name) or net.results.get(SURVIVAL.name)
    return float(question.alpha) if question else COMMAND_ALPHA


def findings_of(net: NetworkRecord) -> list[Finding]:
    return [
        found for analysis, result in results_of(net) for found in analysis.findings(net, result)
    ]


def notes_of(net: NetworkRecord) -> list[Notice]:
    """Every notice about the data, the test and the analyses that were asked for."""
    notes = net.notes
    for analysis in ANALYSES:
        if (result := net.results.get(analysis.name)) is not None:
            notes += analysis.notices(net, result)
    return notes


def table_of(net: NetworkRecord, name: str) -> pd.DataFrame | None:
    analysis, table = TABLES[name]
    result = _result(analysis, net)
    return None if result is None else table.make(net, result)


def link_columns(net: NetworkRecord, detail: Detail) -> dict[str, Any]:
    """The columns that appear first in the table of links at this detail."""
    columns = []
    for analysis, result in _adding_columns(net, detail):
        columns += analysis.link_columns(net, result)
    return {column.name: column.values() for column in columns if column.detail == detail}


def gene_columns(net: NetworkRecord, detail: Detail) -> dict[str, Any]:
    columns = []
    for analysis, result in _adding_columns(net, detail):
        columns += analysis.gene_columns(net, result)
    return {column.name: column.values() for column in columns if column.detail == detail}


def _adding_columns(net: NetworkRecord, detail: Detail) -> Iterator[tuple[Analysis[Any], Any]]:
    """No other result is asked for, so that the plain table of links waits for no modules."""
    for analysis in ANALYSES:
        if analysis.columns_from is not None and analysis.columns_from <= detail:
            result = _result(analysis, net)
            if result is not None:
                yield analysis, result
