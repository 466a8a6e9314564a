from pages.parts.hubs import paper, ranking
from pages.parts.network import no_links
from pages.parts.shell import frame, results, tables
from thp_core.network.summary import hub_sentence

with frame.page("Hubs"):
    net = results.current_network()
    frame.answer(hub_sentence(net), results.subtitle(net))
    no_links.stop_without_links(net)
    ranking.ranking_and_neighbourhood(net)

    tab = frame.tab("hubs_tab", *paper.tabs(net), "Hubs", "How α matters")
    if tab == paper.TAB:
        paper.top_ten(net)
    elif tab == "Hubs":
        tables.hubs(net)
    else:
        ranking.effect_of_alpha(net)
