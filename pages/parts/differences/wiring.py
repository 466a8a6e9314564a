"""The half of the Differences page that compares the groups' links."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.parts.differences import programmes, questions
from pages.parts.map import explorer, panel
from pages.parts.modules import source
from pages.parts.shell import asked, focus, frame, results, tables
from pages.parts.shell.charts import show_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import LEVEL, workspace
from pages.parts.simulate import studies
from thp_core.analyses.wiring import rewired
from thp_core.analyses.wiring.differences import DifferencesRecord
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import network_part, why_no_network
from thp_core.export.readable_tables import for_reading
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.settings import Settings
from thp_core.modules.wiring import why_no_wiring
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import edge_table
from thp_core.network.view import Subject, View
from thp_core.plotting import charts
from thp_core.support.wording import count


def draw(study: DataRecord) -> None:
    if reason := why_no_network(study) or why_no_wiring(network_part(study)):
        frame.answer("This study is too small for differences in wiring.", reason)
        with st.container(horizontal=True):
            questions.button_to(LEVEL, "See which genes differ in level", primary=True)
            if not why_no_network(study):
                frame.button_to("Network", "Show the network", primary=False)
        return

    of_modules = source.network_of_modules(network_part(study))
    workspace().choices[asked.WIRING_ASKED] = True  # only the user's choice leads here
    programmes.controls(of_modules.data)
    programmes.draw(of_modules)
    st.subheader("Which genes and links differ?", anchor=False)
    if reason := too_small_to_fit(study):
        st.info(plain(f"This finer question needs a fit. {reason}"))
    else:
        _genes_and_links(of_modules.data)


def _genes_and_links(data: DataRecord) -> None:
    diff = results.differences(data)
    if diff is None:
        st.stop()
    method, settings = asked.links(data)
    is_network_page = method == "calibrated" and settings.test == "chi"
    drawn = settings if is_network_page else Settings()
    net = results.network(diff.network.fit, drawn, "map_of_differences")
    if net is None:
        st.stop()
    results.with_tab_choices(net, diff)
    as_saved = "" if diff.settings == asked.wiring(data) else ", as saved"
    st.markdown(f"**{plain(diff.finer_summary)}**")
    st.caption(
        plain(
            f"The finer question, of direct links. {results.data_title(net)} · rank-based method · "
            f"share of false findings at most {diff.settings.alpha:g}{as_saved}"
        )
    )
    if diff.is_empty:
        st.info(f"That does not show that the links are the same. {diff.sensitivity}")
    else:
        if not is_network_page:
            st.caption(
                f"This map has {count(len(net.linked.a), 'link')}, and is not the Network page's: "
                "differences are drawn on the rank-based network, at an FDR of 5%."
            )
        _map_or_gene(net, diff)
        _findings(net, diff)
    _ways_on(diff)


def _map_or_gene(net: NetworkRecord, diff: DifferencesRecord) -> None:
    """The map with the findings marked; or the chosen gene's neighbourhood in each group."""
    genes, links, labels = diff.genes.gene.tolist(), edge_table(diff.network), net.names.label_of
    pairs = list(zip(links.gene_a, links.gene_b, strict=True))
    with st.container(horizontal=True):
        if genes:
            panel.gene_buttons(net, "Rewired genes: their links change", genes, _choose)
        if pairs:
            words = {pair: f"{labels[pair[0]]} – {labels[pair[1]]}" for pair in pairs}
            panel.buttons("Links that differ", words, lambda pair: _choose(*pair))
    subject = workspace().subject
    view = replace(focus.view_for(net), **focus.WHOLE, group=None, path=(), page="differences")
    if subject is None or not subject.genes:
        marked = tuple(genes or [gene for pair in pairs for gene in pair])
        marked_as = "Rewired gene" if genes else "Gene of a link that differs"
        view = replace(view, marked=marked, marked_as=marked_as)
        picture: Callable[[], object] = partial(explorer.one_picture, net, view, "differences")
    else:
        view = replace(view, around=subject.genes[0], marked=subject.genes, hide_cautions=False)
        picture = partial(_gene, net, diff, view, subject.genes[0])
    with st.container(key="explorer"):
        explorer.with_panel(net, picture)


def _choose(*genes: str) -> None:
    focus.choose(Subject(genes), fly=False)


def _gene(net: NetworkRecord, diff: DifferencesRecord, view: View, gene: str) -> None:
    explorer.groups_side_by_side(
        rewired.neighbourhood(diff, net, gene), view, "rewired", diff.settings.groups
    )
    label = plain(net.names.label_of[gene])
    st.markdown(
        f"**The evidence for {label}, most unlike first.** The first {rewired.DRAWN_PARTNERS} are "
        "drawn above. *Perhaps* marks a change that does not stand on its own."
    )
    evidence = for_reading(rewired.partner_table(diff, gene), net.data)
    st.dataframe(evidence, hide_index=True, column_config=tables.COLUMNS, placeholder="–")


def _findings(net: NetworkRecord, diff: DifferencesRecord) -> None:
    data = net.data
    if len(genes := rewired.gene_table(diff)):
        st.subheader("Rewired genes", anchor=False)
        frame.text(diff.modules_sentence(net))
        st.caption(
            "A change in wiring is not a change in level: a gene can have either without the other."
        )
        if (row := tables.show(genes, "rewired_genes.csv", button="Show", data=data)) is not None:
            _choose(genes.gene[row])
            frame.go_to("Differences")
    if len(links := rewired.link_table(diff)):
        st.subheader("Links that differ", anchor=False)
        if (row := tables.show(links, "changed_links.csv", button="Show", data=data)) is not None:
            _choose(links.gene_a[row], links.gene_b[row])
            frame.go_to("Differences")
        show_chart(charts.intervals(diff.network))
    st.caption(plain(diff.sensitivity))


def _ways_on(diff: DifferencesRecord) -> None:
    with st.container(horizontal=True):
        if st.button("How many samples would I need?"):
            studies.ask_about_differences(diff)
            frame.go_to("Simulate")
        frame.button_to("Data", "Change genes or groups", primary=False)
    st.expander("How to read this").caption(
        "The whole network, its programmes, its genes and its links are tested separately, so one "
        "test can find something when the others do not. A link that is significant in one group "
        "and not in another is no evidence of a difference, and is not shown as one."
    )
