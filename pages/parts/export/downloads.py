"""The buttons of the Export page. A file is built only when its button is clicked."""

from functools import partial

import streamlit as st

from pages.parts.shell import frame
from pages.parts.shell.state import workspace
from thp_core import Network
from thp_core.export.files import FILES, applies
from thp_core.plotting.print_figure.options import FigureOptions

MAIN_FILES = ("analysis.thp", "report.html", "results.xlsx")
WORDS = {
    "analysis.thp": (
        "Save the analysis",
        (
            "Your data, its sample annotations and all results in one file. Reopen it on the Start "
            "page."
        ),
    ),
    "report.html": (
        "Report (HTML)",
        "One file for a colleague. It opens in any browser, with no connection.",
    ),
    "results.xlsx": (
        "All tables (Excel)",
        "Links, hubs, modules, differences, checks and settings. Gene names stay text.",
    ),
    "figure.svg": ("SVG", "The figure, for a drawing program. Its text can be edited."),
    "figure.pdf": ("PDF", "The figure, for a journal. Its fonts are embedded."),
    "figure.png": ("PNG", "The figure, at 300 dpi."),
}
FURTHER_WORDS = {
    "edges.csv": (
        "Links (CSV)",
        "Every link, with its p-value, q-value and each group's partial correlation.",
    ),
    "edges_annotated.csv": (
        "Annotated links (CSV)",
        "The links, with gene symbols, known interactions and cautions.",
    ),
    "hubs.csv": ("Hubs (CSV)", "Every linked gene, with its number of links and its rank."),
    "gene_info.csv": ("Gene names (CSV)", "The symbol and the full name of every analysed gene."),
    "modules.csv": ("Modules (CSV)", "The module of every linked gene."),
    "module_summary.csv": ("Module names (CSV)", "Each module's name, size and genes."),
    "module_scores.csv": ("Module scores (CSV)", "Each module's score in each sample."),
    "go_enrichment.csv": (
        "Gene Ontology terms (CSV)",
        "The terms of the modules and the hubs, at an FDR of 5%.",
    ),
    "own_enrichment.csv": (
        "Your gene sets (CSV)",
        "The test of the modules and the hubs against your GMT file.",
    ),
    "rewired_genes.csv": (
        "Rewired genes (CSV)",
        "The genes whose links differ between groups, with their levels.",
    ),
    "changed_links.csv": (
        "Links that differ (CSV)",
        "Each link that differs between groups, and how.",
    ),
    "checks.csv": ("Checks (CSV)", "The verdict and advice of each check that was run."),
    "replication.csv": (
        "Replication (CSV)",
        "Whether each link holds in the second cohort, or the other half.",
    ),
    "precision.csv": (
        "Precision matrices (CSV)",
        "Each group's inverse covariance. Not for the difference test.",
    ),
    "network.graphml": (
        "Network (GraphML)",
        "For Cytoscape: all genes and links, with their numbers.",
    ),
    "network.sif": ("Network (SIF)", "For Cytoscape: the links alone."),
    "methods.txt": ("Methods paragraph", "The text below."),
    "repeat_analysis.py": ("Python script", "Repeats this analysis from your original files."),
}


@st.fragment(run_every=2)
def failures() -> None:
    """Streamlit builds a file outside any run of the page, and hides its error behind a general
    one.
    """
    for name, error in dict(workspace().failed_downloads).items():
        frame.text(f"{name} could not be made. Click its button to try again.")
        frame.show_error(error)


def _build(net: Network, name: str, options: FigureOptions, failed: dict[str, Exception]) -> bytes:
    failed.clear()
    try:
        return FILES[name](net, options)
    except Exception as error:
        failed[name] = error
        raise


def further_buttons(net: Network) -> None:
    for name in FURTHER_WORDS:
        if applies(net, name):
            button(net, name)


def button(net: Network, name: str, options: FigureOptions | None = None) -> None:
    label, hint = (WORDS | FURTHER_WORDS)[name]
    st.download_button(
        label,
        partial(_build, net, name, options or FigureOptions(), workspace().failed_downloads),
        name,
        help=hint,
        on_click="ignore",
        type="primary" if name == "analysis.thp" else "secondary",
        disabled=name == "precision.csv" and net.settings.test == "difference",
        width="stretch",
    )
