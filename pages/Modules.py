import streamlit as st

from pages.parts.modules import outcomes, overview, source
from pages.parts.shell import asked, frame, results, sidebar
from thp_core.modules.summary import module_summary, modules_sentence

with frame.page("Modules"):
    data = results.network_data()
    with st.sidebar:
        sidebar.fdr_control()
    net = results.with_tab_choices(source.network_of_modules(data))
    summary = module_summary(net.modules)
    if summary.empty:
        ways = {"Data": "Change genes or groups", "Differences": "See which genes differ"}
        results.stop_with(modules_sentence(summary), "More samples or more genes help.", ways)
    frame.answer(modules_sentence(summary, asked.fdr()), net.data.title)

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
        overview.gene_sets(net)
