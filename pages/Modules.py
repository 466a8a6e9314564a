import streamlit as st

from pages.parts.modules import outcomes, overview
from pages.parts.shell import frame, results
from thp_core.network.module_scores import modules_sentence

with frame.page("Modules"):
    net = results.current_network()
    summary = overview.summary(net)
    frame.answer(modules_sentence(summary), results.subtitle(net))
    results.stop_without_links(net)

    names = ["By group", "Annotations", "Survival"]
    by_group, annotations, survival = st.tabs(names, key="modules_tab", on_change="rerun")
    if annotations.open:
        with annotations:
            outcomes.traits(net)
    elif survival.open:
        with survival:
            outcomes.survival(net)
    else:
        with by_group:
            left, chosen = st.columns([5, 4], gap="medium")
            with left:
                overview.heat_map(net)
                overview.pairs_toggle(net)
            with chosen:
                overview.describe(net, overview.choose_module(net))
            overview.table(net, summary)
            overview.built_in_sets(net)
            overview.own_gene_sets(net)
