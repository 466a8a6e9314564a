import streamlit as st

from pages.parts.hubs import ranking
from pages.parts.shell import frame, results, tables
from thp_core.network.summary import hub_sentence

with frame.page("Hubs"):
    net = results.current_network()
    frame.answer(hub_sentence(net), results.subtitle(net))
    results.stop_without_links(net)
    ranking.ranking_and_neighbourhood(net)

    table, path = st.tabs(["Hubs", "How α matters"], key="hubs_tab", on_change="rerun")
    with table:
        tables.hubs(net)
    if path.open:
        with path:
            ranking.effect_of_alpha(net)
