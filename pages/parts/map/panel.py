"""The panel beside the map: about a gene, a pair of genes, a module, or a search."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.network import adding_genes
from pages.parts.shell import asked, focus, frame, jobs
from pages.parts.shell.charts import small_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import when_picked, workspace
from thp_core.analyses import link_tables
from thp_core.analyses.replication.declaration import pair_verdict
from thp_core.analyses.wiring import rewired
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.analyses.wiring.programmes import MODULE_WIRING, TIGHTNESS, module_sentence
from thp_core.export.one_module import module_file
from thp_core.export.spreadsheets import csv_bytes
from thp_core.inference.group_tests import level_test_name
from thp_core.modules import enrichment
from thp_core.modules.gene_sets import OwnSets
from thp_core.modules.given_names import LONGEST_NAME, placed_names, with_new_names
from thp_core.modules.names import evidence_sentence, module_names
from thp_core.modules.scores import CLUSTERED_GROUPS
from thp_core.modules.summary import module_summary
from thp_core.modules.wiring import why_no_wiring
from thp_core.network import annotation, summary
from thp_core.network.gene_search import Found
from thp_core.network.link_evidence import (
    link_evidence,
    link_sentence,
    unsettled_sentence,
    why_slope_differs,
)
from thp_core.network.modules import module_genes
from thp_core.network.network import NetworkRecord
from thp_core.network.shortest_paths import shortest_path
from thp_core.network.tables import with_symbols
from thp_core.network.view import Subject
from thp_core.plotting import charts, module_charts
from thp_core.support.errors import DataError
from thp_core.support.wording import count, readable, shorten

MOST_BUTTONS = 12  # three or four lines of the panel; the rest wait in a list
NAME_REFUSAL = "module_name_refusal"
SEARCH_AGAIN = "search_again"  # the text to look for, once the network has the added genes


def draw(net: NetworkRecord) -> None:
    subject, search = workspace().subject, workspace().search
    if subject is None and search is not None:
        _search(net, search)
    elif subject is not None and subject.module is not None:
        _title(module_names(net.modules).name[subject.module - 1])
        _part_button("Show it alone", module=subject.module)
        module(net, subject.module, partial(_reveal, net))
    elif subject is not None:
        (_gene if len(subject.genes) == 1 else _pair)(net, *subject.genes)
        if search:
            _remarks(search)


def is_open(net: NetworkRecord) -> bool:
    current = workspace()
    if current.subject and (current.subject.module or 0) > net.modules.membership.max():
        current.subject = None
    return current.subject is not None or current.search is not None


def _title(text: str) -> None:
    with st.container(horizontal=True, wrap=False, horizontal_alignment="distribute"):
        st.markdown(f"##### {plain(text)}", anchors=False, width="stretch")
        st.button(
            "Close", type="tertiary", icon=":material/close:", on_click=focus.choose, args=(None,)
        )


def _part_button(label: str, **part: object) -> None:
    if workspace().page == "Network":
        st.button(label, on_click=focus.show_part, kwargs=part)
    elif st.button(label):
        focus.show_part(**part)
        frame.go_to("Network")


def gene_buttons(
    net: NetworkRecord, label: str, genes: Sequence[str], take: Callable[[str], None]
) -> None:
    buttons(label, {gene: net.names.label_of[gene] for gene in genes}, take)


def buttons(label: str, words: Mapping[Any, str], take: Callable[[Any], None]) -> None:
    key, rest_key = f"genes {label}", f"more genes {label}"

    def clicked(chosen: Any) -> None:
        if chosen is not None:
            take(chosen)

    st.session_state[key] = st.session_state[rest_key] = None
    shown, rest = list(words)[:MOST_BUTTONS], list(words)[MOST_BUTTONS:]
    with st.container(gap="xsmall"):
        st.pills(
            label,
            shown,
            format_func=lambda item: plain(words[item]),
            key=key,
            on_change=when_picked(key, shown, clicked),
            wrap=True,
        )
        if rest:
            st.selectbox(
                f"{label}: the rest",
                rest,
                index=None,
                format_func=words.__getitem__,
                key=rest_key,
                on_change=when_picked(rest_key, rest, clicked),
                placeholder=f"{len(rest):,} more",
                label_visibility="collapsed",
                width=220,
            )


def _reveal(net: NetworkRecord, *genes: str) -> None:
    focus.reveal(net, Subject(genes))


def _to_genes(net: NetworkRecord, label: str, genes: Sequence[str]) -> None:
    gene_buttons(net, label, genes, partial(_reveal, net))


def _search(net: NetworkRecord, found: Found) -> None:
    if found.genes:
        _title(f"{count(len(found.genes), 'gene')} marked")
    elif found.to_add:
        _title("Not in the network")
    else:
        _title("Did you mean" if found.suggestions else "Not found")
    _remarks(found)
    if found.suggestions:
        _to_genes(net, "Genes with that in their name", found.suggestions)
    linked = [gene for gene in found.genes if net.degrees[net.data.index(gene)]]
    if linked:
        _to_genes(net, "With links", linked)
    if alone := [gene for gene in found.genes if gene not in linked]:
        _to_genes(net, "With no link", alone)
    if found.genes:
        st.button("Clear the marks", key="clear_marks", on_click=_clear_marks)


def _remarks(found: Found) -> None:
    def search_again() -> None:
        workspace().choices[SEARCH_AGAIN] = found.text

    for remark in found.remarks:
        st.info(plain(remark))
    if names := found.to_add:
        label = plain(f"Add {shorten(names[0])}" if len(names) == 1 else f"Add these {len(names)}")
        adding_genes.button(names, label, "add_found", differing=False, then=search_again)


def _clear_marks() -> None:
    focus.change(marked=(), path=())
    focus.choose(None)


def _gene(net: NetworkRecord, gene: str) -> None:
    data = net.data
    j, names = data.index(gene), net.names
    _title(names.labels[j])
    own_id = f"in your data: {data.file_ids[j] if data.file_ids else gene}"
    about = [
        plain(names.full_names[j]),
        plain(own_id) if data.file_ids or gene != names.labels[j] else "",
    ]
    if page := names.web_page(j):
        about.append(f"[{page[0]}]({page[1]})")
    if any(about):
        st.caption(" · ".join(filter(None, about)))
    frame.text(summary.gene_sentence(net, gene))
    if number := int(net.modules.membership[j]):
        label = plain(f"Module: {module_names(net.modules).name[number - 1]}")
        st.button(
            label,
            type="tertiary",
            icon=":material/bubble_chart:",
            on_click=focus.reveal,
            args=(net, Subject(module=number)),
        )
    if net.degrees[j]:
        neighbours = link_tables.neighbours(net, gene).neighbour.tolist()
        gene_buttons(net, "Linked to, strongest first", neighbours, partial(_reveal, net, gene))
    if diff := DIFFERENCES.latest(net):
        st.caption(plain(f"Between {diff.compared}:"))
        wiring = plain(rewired.wiring_sentence(diff, gene))
        level = plain(rewired.level_sentence(diff, gene))
        st.markdown(f"**Wiring:** {wiring}  \n**Level:** {level}")
    small_chart(charts.expression_by_group(data, gene))
    if net.degrees[j]:
        with st.container(horizontal=True):
            _part_button("Neighbours", around=gene)
            _part_button("Two steps", around=gene, steps=2)


def _pair(net: NetworkRecord, first: str, second: str) -> None:
    link, labels = link_evidence(net, first, second), net.names.label_of
    _title(f"{labels[first]} – {labels[second]}")
    frame.text(link_sentence(net, link))
    if link.q_value is None:
        _path(net, first, second)
    if (diff := DIFFERENCES.latest(net)) and (change := rewired.change_of(diff, first, second)):
        st.markdown(f"**Differs between {plain(diff.compared)}.** {plain(change)}")
    remarks = (pair_verdict(net, first, second), annotation.knowledge_sentence(net, first, second))
    if remark := " ".join(filter(None, remarks)):
        st.markdown(f":small[{plain(remark)}]")
    small_chart(charts.link_intervals(link))
    unsettled = unsettled_sentence(link)
    if unsettled:
        st.markdown(f":small[{plain(unsettled)}]")
    hint = f"The {net.kind.measure} is that of the adjusted values: {net.kind.adjusted}."
    raw = st.toggle("Values as measured", key="raw_values", help=hint)
    if why := why_slope_differs(net, link, raw=raw):
        st.markdown(f":small[{plain(why)}]")
    small_chart(charts.link_scatter(link, raw=raw))
    st.caption(
        "The intervals are approximate. A link is not evidence that one gene acts on the other."
    )
    _to_genes(net, "Its genes", [first, second])


def _path(net: NetworkRecord, first: str, second: str) -> None:
    if not (path := shortest_path(net, first, second)):
        frame.text("No chain of links joins them.")
    elif workspace().view.path == path:
        _to_genes(net, f"The shortest path has {count(len(path) - 1, 'link')}", path)
    else:
        st.button("Show the shortest path", on_click=focus.change, kwargs={"path": path})


def module(
    net: NetworkRecord, number: int, take_gene: Callable[[str], None], *, wide: bool = False
) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Why this name", help="Its source, and the evidence for it."):
            frame.text(f"{evidence_sentence(net.modules, number)} A name is a hint, not a finding.")
        with st.popover("Rename", help="Give this module your own name."):
            _rename_box(net, number)
        with st.popover("Download", help="This module alone."):
            _module_downloads(net, number)
    if refusal := st.session_state.pop(NAME_REFUSAL, None):
        st.warning(plain(refusal))
    wiring = st.container()
    terms = enrichment.folded(enrichment.of_module(net.modules, number))
    if len(terms):
        small_chart(module_charts.term_dots(terms, wide=wide))
        folded = " Sets that rest on the same genes are folded into the best." * any(terms.similar)
        st.caption(f"A dot's number is the module's genes in that set.{folded}")
    elif net.names.are_genes or isinstance(net.choices.naming_sets, OwnSets):
        st.caption("No gene set stands out in this module.")
    module_level(net, number)
    genes = module_genes(net, number)
    words = {
        gene: f"{net.names.label_of[gene]} {follows:.2f}"
        for gene, follows in zip(genes.gene, genes.follows_score, strict=True)
    }
    buttons(f"{count(len(genes), 'gene')}, by correlation with the score", words, take_gene)
    with wiring:  # last, since it may take a while
        _module_wiring(net, number)


def module_level(net: NetworkRecord, number: int) -> None:
    """The module's score in each group, if there are several."""
    about = module_summary(net.modules).iloc[number - 1]
    if "highest_in" not in about:
        return
    test = f"{level_test_name(net.data)}, q = {readable(about.groups_q_value)} over all modules"
    level = "No clear difference in level"
    if about.groups_q_value <= asked.fdr():
        level = f"Highest in {about.highest_in}"
    st.markdown(f"**{plain(level)}** ({plain(test)})")
    small_chart(module_charts.score_by_group(net, number))
    st.caption(CLUSTERED_GROUPS)


def _module_wiring(net: NetworkRecord, number: int) -> None:
    if why_no_wiring(net.data):
        return
    wiring = MODULE_WIRING.result(net)
    if wiring is None:
        work = partial(MODULE_WIRING.latest_or_usual, net)
        wiring = jobs.run("usual_wiring", (net.data, net.own_modules), work, "The test of wiring")
    if wiring is not None:
        sentence = module_sentence(net.modules, wiring, number)
        st.markdown(plain(sentence), help=TIGHTNESS)


def _rename_box(net: NetworkRecord, number: int) -> None:
    key = f"module_name_{number}"

    def store() -> None:
        try:
            names = with_new_names(net.modules, {number: st.session_state[key]})
        except DataError as error:
            st.session_state[NAME_REFUSAL] = str(error)
        else:
            net.choices.given_names = workspace().given_names = names

    given = placed_names(net.modules).get(number)
    st.session_state[key] = given.name if given else ""
    st.text_input(
        "Your name for this module",
        key=key,
        max_chars=LONGEST_NAME,
        on_change=store,
        help="It is used on every page and in the exports. Empty the box to take it back.",
    )


def _module_downloads(net: NetworkRecord, number: int) -> None:
    def offer(label: str, suffix: str, build: Callable[[], bytes], hint: str) -> None:
        st.download_button(label, build, f"module_{number}{suffix}", help=hint, on_click="ignore")

    ranked = "Ranked by how closely they follow the module's score."
    if not len(net.linked.a):  # there are none, or they have not been looked for
        genes = module_genes(net, number).drop(columns="degree")
        offer("Genes (CSV)", ".csv", partial(csv_bytes, with_symbols(net, genes)), ranked)
        return
    offer("Genes (CSV)", ".csv", partial(module_file, net, number, ".csv"), ranked)
    hint = "For Cytoscape: its genes, and the links among them."
    offer("Graph (GraphML)", ".graphml", partial(module_file, net, number, ".graphml"), hint)
