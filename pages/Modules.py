import streamlit as st

from pages.parts.modules import outcomes, overview
from pages.parts.shell import frame, results
from thp_core.modules.summary import modules_sentence

with frame.page("Modules"):
    net = results.current_network()
    summary = overview.summary(net)
    frame.answer(modules_sentence(summary), results.subtitle(net))
    results.stop_without_links(net)

    tab = frame.tab("modules_tab", "By group", "Annotations", "Survival")
    if tab == "Annotations":
        outcomes.traits(net)
    elif tab == "Survival":
        outcomes.survival(net)
    else:
        left, chosen = st.columns([5, 4], gap="medium")
        with left:
            overview.heat_map(net)
            overview.pairs_toggle(net)
        with chosen:
            overview.describe(net, overview.choose_module(net))
        overview.table(net, summary)
        overview.built_in_sets(net)
        overview.own_gene_sets(net)
