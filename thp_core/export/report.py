"""One HTML file that holds the whole analysis and needs no connection."""

import platform
from importlib import metadata, resources
from typing import NamedTuple

import jinja2
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from thp_core.analyses.checks.check import TITLES
from thp_core.export.findings import all_settings, differences_of
from thp_core.export.methods import methods_paragraph
from thp_core.export.readable_tables import for_reading
from thp_core.export.result_tables import sheets
from thp_core.network.annotation import caution_sentence, known_sentence
from thp_core.network.module_scores import modules_sentence
from thp_core.network.network import Network
from thp_core.network.summary import hub_sentence
from thp_core.plotting import charts, module_charts
from thp_core.plotting.check_charts import check_chart
from thp_core.plotting.scene_builder import build_scene
from thp_core.plotting.viewer import standalone
from thp_core.support.version import __version__

MOST_ROWS = 1000
TABLES = {
    "module_summary": "Modules",
    "go_enrichment": "Gene Ontology terms of the modules and hubs",
    "own_enrichment": "Enrichment in your gene sets",
    "edges": "Links",
    "hubs": "Hubs",
    "rewired_genes": "Rewired genes",
    "changed_links": "Links that differ",
    "replication": "Each link's verdict",
}
LIBRARIES = ("numpy", "scipy", "pandas", "networkx", "plotly")


class Shown(NamedTuple):
    title: str
    cells: pd.DataFrame
    total: int


def report(net: Network) -> bytes:
    source = (
        resources.files("thp_core.export").joinpath("report.html.jinja").read_text(encoding="utf-8")
    )
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        source
    )
    tables = {name: table for name, table in sheets(net).items() if name in TABLES}
    diff = differences_of(net)
    modules = net.module_summary()
    versions = {"THP Explorer": __version__, "Python": platform.python_version()}
    return template.render(
        net=net,
        data=net.fit.data,
        plotly=Markup(get_plotlyjs()),
        network=Markup(standalone(build_scene(net, net.additions.view))),
        pca=_embedded(charts.pca(net.fit.data)),
        hub_sentence=hub_sentence(net),
        meaning=[modules_sentence(modules), known_sentence(net), caution_sentence(net)],
        module_scores=_embedded(module_charts.scores_heat_map(net)) if len(modules) else "",
        settings=all_settings(net),
        tables={
            name: Shown(TABLES[name], _cells(net, table), len(table))
            for name, table in tables.items()
        },
        diff=diff,
        replication=net.additions.replication,
        checks=[
            (TITLES[name], check, _embedded(check_chart(check, net.fit.data)))
            for name, check in net.checks.items()
        ],
        methods=methods_paragraph(net).split("\n\n"),
        versions=versions | {name: metadata.version(name) for name in LIBRARIES},
    ).encode(errors="backslashreplace")


def _cells(net: Network, table: pd.DataFrame) -> pd.DataFrame:
    return for_reading(table.head(MOST_ROWS), net.fit.data, as_text=True)


def _embedded(figure: go.Figure) -> Markup:
    figure.update_layout(template="plotly_white")
    return Markup(
        figure.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False})
    )
