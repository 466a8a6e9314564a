"""One HTML file that holds the whole analysis and needs no connection."""

import platform
from importlib import metadata, resources
from typing import Any, NamedTuple

import jinja2
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from thp_core.analyses.analysis import Analysis, Finding, Place
from thp_core.analyses.declared import notes_of, results_of
from thp_core.data.dataset import every_gene
from thp_core.data.notice import sentences
from thp_core.export.methods import methods_paragraph
from thp_core.export.readable_tables import for_reading, gene_headings
from thp_core.export.result_tables import sheets
from thp_core.knowledge.gene_names import names_of
from thp_core.network.network import NetworkRecord
from thp_core.network.summary import hub_sentence, links_sentence, settings_table
from thp_core.plotting.analysis_charts import CHARTS
from thp_core.plotting.land import is_map
from thp_core.plotting.scene_builder import build_scene
from thp_core.plotting.viewer import standalone
from thp_core.support.version import __version__

FIRST_ROWS = 15  # of a table, until the reader asks for more
MOST_ROWS = 60_000  # about every human gene; a longer table would make the file too large to send
LIBRARIES = ("numpy", "scipy", "pandas", "networkx", "plotly")


class _Listing(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    gene_columns: list[int]  # where the search looks
    total: int


class _Part(NamedTuple):
    """What the report says about one analysis."""

    findings: list[tuple[Finding, Markup]]  # each with its chart
    listings: list[_Listing]
    place: Place


def report(net: NetworkRecord) -> bytes:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    tables = sheets(net)
    parts = [_part(net, analysis, result, tables) for analysis, result in results_of(net)]
    has_links = bool(len(net.linked.a))
    has_map = has_links or is_map(net)
    # A small experiment's answer is in its levels, and a cohort's in its network.
    ahead = [part for part in parts if part.place is Place.AHEAD_OF_NETWORK]
    described = net.data if net.kind.is_network else every_gene(net.data)
    versions = {"THP Explorer": __version__, "Python": platform.python_version()}
    return (
        environment.from_string(_read("report.html.jinja"))
        .render(
            data=net.data.study,
            meaning=net.kind.meaning,
            summary=f"{links_sentence(net)} {hub_sentence(net) if has_links else ''}",
            plotly=Markup(get_plotlyjs()),
            script=Markup(_read("report.js")),
            first_rows=FIRST_ROWS,
            network=Markup(standalone(build_scene(net, net.choices.view))) if has_map else "",
            ahead=ahead,
            above_map=[part for part in parts if part.place is Place.ABOVE_MAP],
            below_map=[part for part in parts if part.place is Place.BELOW_MAP],
            listings=[
                _listing(net, title, tables[name])
                for name, title in (("edges", "Links"), ("hubs", "Hubs"))
                if has_links
            ],
            settings=settings_table(net),
            gene_count=len(described.genes),
            genes=names_of(described).summary,
            notices=sentences(notes_of(net)),
            methods=methods_paragraph(net).split("\n\n"),
            versions=versions | {name: metadata.version(name) for name in LIBRARIES},
        )
        .encode(errors="backslashreplace")
    )


def _part(
    net: NetworkRecord, analysis: Analysis[Any], result: Any, tables: dict[str, pd.DataFrame]
) -> _Part:
    findings = []
    for found in analysis.findings(net, result):
        figure = CHARTS[found.chart](net) if found.chart else None
        findings.append((found, Markup() if figure is None else _embedded(figure)))
    listings = []
    for table in analysis.tables:
        if table.in_report and len(tables.get(table.name, ())):
            listings.append(_listing(net, table.title, tables[table.name]))
    return _Part(findings, listings, analysis.place_in_report(net))


def _listing(net: NetworkRecord, title: str, table: pd.DataFrame) -> _Listing:
    if "p_value" in table:
        table = table[table.p_value.notna()]  # genes that were too low to test can be most
    cells = for_reading(table.head(MOST_ROWS), net.data, as_text=True)
    rows = [list(map(str, row)) for row in cells.to_numpy(object)]
    searched = gene_headings(table)
    gene_columns = [j for j, heading in enumerate(cells.columns) if heading in searched]
    return _Listing(title, list(cells.columns), rows, gene_columns, len(table))


def _read(name: str) -> str:
    return resources.files("thp_core.export").joinpath(name).read_text(encoding="utf-8")


def _embedded(figure: go.Figure) -> Markup:
    figure.update_layout(template="plotly_white")
    return Markup(
        figure.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False})
    )
