import streamlit as st

from pages.parts.checks import cards, replication
from pages.parts.shell import frame, results
from pages.parts.shell.state import keep

with frame.page("Checks"):
    net = results.current_network()
    answer = st.container()
    with st.sidebar.expander("Random seed"):
        hint = "The same seed repeats a check exactly."
        seed = keep(st.number_input, "seed", 0, "Seed", min_value=0, help=hint)

    replication.card(net)
    control, stability = st.columns(2)
    question = "Would noise give links too? Each gene is shuffled within its group."
    with control, cards.card("negative_control", question):
        cards.on_request(net, "negative_control", "Run the negative control", seed)
    question = "Do links and hubs survive when a fifth of the samples is left out?"
    with stability, cards.card("stability", question):
        cards.on_request(net, "stability", "Check stability", seed)
    if net.has_fit:
        question = "Does something unrecorded, such as a batch, move many genes at once?"
        with cards.card("hidden_factors", question):
            cards.hidden_factors(net)
    with answer:
        frame.answer(cards.headline(net), results.subtitle(net))
