"""The Modules page's first tab: the scores by group, the chosen module, and gene sets."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.parts.map import panel
from pages.parts.shell import asked, focus, frame, jobs, results, tables
from pages.parts.shell.charts import clickable_chart
from pages.parts.shell.file_picker import picker
from pages.parts.shell.state import choose, keep, workspace
from thp_core.analyses.modules import passing_sets
from thp_core.knowledge.set_collections import COLLECTIONS, GO
from thp_core.modules.gene_sets import OwnSets
from thp_core.modules.names import module_names
from thp_core.modules.scores import CLUSTERED_GROUPS
from thp_core.network.modules import in_own_sets
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject
from thp_core.plotting import module_charts
from thp_core.support.wording import count

LISTED_MODULE, PAIRS = "module", "modules.pairs"
WHAT_IT_IS = "A module is a set of genes that rise and fall together."


def heat_map(net: NetworkRecord) -> None:
    if len(net.data.groups) < 2:
        st.info(f"{WHAT_IT_IS} With one group, there are no levels to compare.")
        return
    clickable_chart(
        module_charts.scores_heat_map(net, pairs=_with_pairs()), "module_scores", _choose
    )
    shown = len(module_charts.shown_modules(net, pairs=_with_pairs()))
    total = len(module_names(net.modules))
    part = f" Shown are {shown} of {total:,}." if shown < total else ""
    st.caption(
        f"{WHAT_IT_IS} Its score rises with their expression.{part} Click a row.",
        help=CLUSTERED_GROUPS,
    )


def pairs_toggle(net: NetworkRecord) -> None:
    if left_out := len(module_names(net.modules)) - len(module_charts.listed_modules(net)):
        label = f"Also list {count(left_out, 'module')} of two genes"
        hint = "Two genes are hardly a programme. The downloads always hold them."
        keep(st.toggle, PAIRS, False, label, help=hint)


def _with_pairs() -> bool:
    return bool(workspace().choices.get(PAIRS))


def _listed(net: NetworkRecord) -> pd.DataFrame:
    return module_charts.listed_modules(net, pairs=_with_pairs())


def _choose(module: int) -> None:
    workspace().choices[LISTED_MODULE] = int(module)


def choose_module(net: NetworkRecord) -> int:
    listed = _listed(net)
    names = {row.module: row.name for row in listed.itertuples()}
    # The largest that a gene set names, so that renaming a module does not move the choice.
    first = int(listed.module.iloc[listed.term.notna().argmax()])
    hint = "Largest first. Type to search."
    return int(choose(st.selectbox, LISTED_MODULE, "Module", names, default=first, help=hint))


def describe(net: NetworkRecord, module: int) -> None:
    if st.button("Show it on the map", icon=":material/map:"):
        focus.open_on_map(net, Subject(module=module))
    panel.module(net, module, partial(st.session_state.__setitem__, "gene_to_open"), wide=True)
    gene = st.session_state.pop("gene_to_open", None)  # a callback cannot change the page
    if gene is not None:
        focus.open_on_map(net, Subject((gene,)))


def table(net: NetworkRecord, summary: pd.DataFrame) -> None:
    modules = summary[summary.module.isin(_listed(net).module)].reset_index(drop=True)
    shown = modules.drop(columns=["term", "term_id", "genes"]).assign(genes=modules.genes)
    row = tables.show(shown, "module_summary.csv", button="Show", whole=lambda: summary)
    if row is not None:
        _choose(modules.module[row])
        focus.open_on_map(net, Subject(module=int(modules.module[row])))


def gene_sets(net: NetworkRecord) -> None:
    """The hubs are tested too, as in the exports, so a test of sets waits for the tab's network."""
    choices = workspace().choices
    has_own = bool(choices.get(asked.GENE_SETS) or asked.saved_sets(net.data, for_names=True))
    linked = None
    if has_own or choices.get(asked.COLLECTION):
        linked = results.asked_network(net.data)
    _built_in_sets(net, linked)
    with st.expander("Use your own gene sets (GMT file)", expanded=has_own):
        _own_sets(net, linked)


def _built_in_sets(net: NetworkRecord, linked: NetworkRecord | None) -> None:
    if not net.names.are_genes:
        return
    titles = {key: one.title[0].upper() + one.title[1:] for key, one in COLLECTIONS.items()}
    with st.expander("Name or test the modules by one collection, such as Reactome"):
        left, right = st.columns(2)
        naming: dict[str, str] = {"": "Cell types, Hallmark and Gene Ontology", **titles}
        naming[GO] += " alone"
        own = isinstance(net.choices.naming_sets, OwnSets)
        hint = "On every page and in the exports. The cell types are model-labelled."
        if own:
            hint = "Your own sets name the modules. Turn that off below."
        label = "Name the modules by"
        choose(left.selectbox, asked.NAMING, label, naming, help=hint, disabled=own)
        hint = "Lists every set that stands out in a module or among the hubs."
        label = "Test the modules against"
        collection = choose(
            right.selectbox, asked.COLLECTION, label, titles, default=None, help=hint
        )
        if linked and collection:
            found = passing_sets(linked, collection)
            frame.text(f"{count(len(found), 'enrichment')} at an FDR of 5% within each module.")
            if len(found):
                tables.show(found, "collection_enrichment.csv", data=net.data)


def _own_sets(net: NetworkRecord, linked: NetworkRecord | None) -> None:
    hint = "From MSigDB, Enrichr or WikiPathways. The analysed genes are the background."
    picker(asked.GENE_SETS, "GMT file", hint)
    if asked.own_sets(net.data, for_names=True):
        hint = "In place of the built-in sets, on every page and in the exports."
        keep(st.toggle, asked.OWN_NAMES, False, "Name the modules by these sets", help=hint)
    sets = asked.own_sets(net.data)
    if sets is None or linked is None:
        return
    found = jobs.run("enrichment", (linked, sets), partial(in_own_sets, linked, sets), "Enrichment")
    if found is not None:
        clear = count(int((found.q_value <= 0.05).sum()), "enrichment")
        frame.text(
            f"{clear} at an FDR of 5% in {sets.source}, within each module. All overlaps follow, "
            "strongest first."
        )
        tables.show(found, "own_enrichment.csv", data=net.data)
