import streamlit as st

from pages.parts.map import explorer
from pages.parts.network import comparison, no_links
from pages.parts.shell import frame, results, tables
from pages.parts.shell.charts import show_chart
from thp_core.network.annotation import caution_sentence, known_sentence
from thp_core.network.summary import links_sentence
from thp_core.plotting import charts
from thp_core.plotting.land import is_map

with frame.page("Network"):
    net = results.current_network()
    reason = results.why_coexpression(net.data)
    frame.answer(
        links_sentence(net), f"{net.data.title} · {reason}" if reason else results.subtitle(net)
    )
    if not len(net.linked.a):
        no_links.advise_without_links(net)
        if is_map(net):
            explorer.explorer(net)
        st.stop()
    explorer.explorer(net)

    tab = frame.tab("network_tab", "Links", "Heat map", "Compare settings")
    if tab == "Links":
        frame.text(f"{known_sentence(net)} {caution_sentence(net)}")
        tables.edges(net)
    elif tab == "Heat map":
        st.caption(f"The strongest links, with their {net.kind.measure} in each group.")
        show_chart(charts.link_heat_map(net))
    else:
        comparison.with_other_settings(net)
