"""The parts of the Modules page."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.parts.map import panel
from pages.parts.shell import focus, frame, jobs, tables
from pages.parts.shell.charts import clickable_chart
from pages.parts.shell.file_picker import picker
from pages.parts.shell.state import LISTED_MODULE, choose, keep, when_picked, workspace
from thp_core.analyses.modules import OWN_ENRICHMENT, passing_sets
from thp_core.knowledge.set_collections import COLLECTIONS, GO
from thp_core.modules import gene_sets
from thp_core.modules.gene_sets import OwnSets
from thp_core.modules.names import module_names
from thp_core.modules.scores import CLUSTERED_GROUPS
from thp_core.modules.summary import module_summary
from thp_core.network.modules import in_own_sets
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject
from thp_core.plotting import module_charts
from thp_core.support.wording import count

PAIRS = "modules.pairs"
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
    return int(
        choose(
            st.selectbox,
            LISTED_MODULE,
            "Module",
            names,
            default=first,
            help="Largest first. Type to search.",
        )
    )


def describe(net: NetworkRecord, module: int) -> None:
    if st.button("Show it on the map", icon=":material/map:"):
        focus.open_on_map(net, Subject(module=module))
    panel.module(net, module, partial(st.session_state.__setitem__, "gene_to_open"), wide=True)
    if (
        gene := st.session_state.pop("gene_to_open", None)
    ) is not None:  # a callback cannot change the page
        focus.open_on_map(net, Subject((gene,)))


def table(net: NetworkRecord, modules: pd.DataFrame) -> None:
    modules = modules[modules.module.isin(_listed(net).module)].reset_index(drop=True)
    shown = modules.drop(columns=["term", "term_id", "genes"]).assign(genes=modules.genes)
    if (
        row := tables.show(
            shown, "module_summary.csv", button="Show", whole=partial(module_summary, net.modules)
        )
    ) is not None:
        _choose(modules.module[row])
        focus.open_on_map(net, Subject(module=int(modules.module[row])))


def built_in_sets(net: NetworkRecord) -> None:
    if not net.names.are_genes:
        return
    current = workspace()
    titles = {key: one.title[0].upper() + one.title[1:] for key, one in COLLECTIONS.items()}
    with st.expander("Name or test the modules by one collection, such as Reactome"):
        left, right = st.columns(2)
        naming: dict[str, str] = {"": "Cell types, Hallmark and Gene Ontology", **titles}
        naming[GO] += " alone"
        if own := isinstance(current.naming_sets, OwnSets):
            naming[""] = "Your own sets"
        st.session_state.naming_collection = "" if own else current.naming_sets or ""
        left.selectbox(
            "Name the modules by",
            list(naming),
            format_func=naming.__getitem__,
            key="naming_collection",
            on_change=when_picked("naming_collection", naming, _choose_naming),
            help="On every page and in the exports. The cell types are model-labelled.",
        )
        st.session_state.tested_collection = current.tested_collection
        right.selectbox(
            "Test the modules against",
            list(titles),
            index=None,
            format_func=titles.__getitem__,
            key="tested_collection",
            on_change=_choose_tested,
            help="Lists every set that stands out in a module or among the hubs.",
        )
        if collection := current.tested_collection:
            found = passing_sets(net, collection)
            frame.text(f"{count(len(found), 'enrichment')} at an FDR of 5% within each module.")
            if len(found):
                tables.show(found, "collection_enrichment.csv", data=net.data)


def _choose_naming(collection: str) -> None:
    workspace().naming_sets = collection or None


def _choose_tested() -> None:
    workspace().tested_collection = st.session_state.tested_collection


def own_gene_sets(net: NetworkRecord) -> None:
    with st.expander(
        "Use your own gene sets (GMT file)", expanded=bool(OWN_ENRICHMENT.result(net))
    ):
        hint = "From MSigDB, Enrichr or WikiPathways. The analysed genes are the background."
        _read_upload(net, picker("gene_sets", "GMT file", hint))
        if not (sets := OWN_ENRICHMENT.result(net)):
            return
        st.session_state.name_by_sets = isinstance(workspace().naming_sets, OwnSets)
        hint = "In place of the built-in sets, on every page and in the exports."
        st.toggle(
            "Name the modules by these sets", key="name_by_sets", help=hint, on_change=_switch_names
        )
        found = jobs.run(
            "enrichment",
            (net.basis, net.settings, len(net.linked.a), sets),
            partial(in_own_sets, net, sets),
            "Enrichment",
        )
        if found is not None:
            clear = count(int((found.q_value <= 0.05).sum()), "enrichment")
            frame.text(
                f"{clear} at an FDR of 5% in {sets.source}, within each module. All overlaps "
                "follow, strongest first."
            )
            tables.show(found, "own_enrichment.csv", data=net.data)


def _read_upload(net: NetworkRecord, files: tuple[object, ...]) -> None:
    current = workspace()
    read = current.choices.get("gene_sets.read")
    if (files or read) and (read != files or (files and current.tested_sets is None)):
        current.tested_sets = gene_sets.own(net.data, files[0]) if files else None
        if isinstance(current.naming_sets, OwnSets):
            current.naming_sets = current.tested_sets
        current.choices["gene_sets.read"] = files
        st.rerun()


def _switch_names() -> None:
    current = workspace()
    current.naming_sets = current.tested_sets if st.session_state.name_by_sets else None
