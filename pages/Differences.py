import streamlit as st

from pages.parts.differences import wiring
from pages.parts.shell import frame, results
from pages.parts.shell.markdown import plain
from thp_core.analyses.suspect_samples import sample_caution

with frame.page("Differences"):
    net, diff = results.current_differences()
    frame.answer(
        diff.summary,
        f"{results.data_title(net)} · share of false findings at most {diff.settings.alpha:g}",
    )
    if caution := sample_caution(net.data):
        warning, way_out = st.columns([4, 1], vertical_alignment="center")
        warning.warning(plain(frame.without_options(caution)))
        with way_out:
            frame.button_to("Data", "Review the samples", primary=False)
    if diff.is_empty:
        st.info(f"That does not show that the networks are the same. {diff.sensitivity}")
    else:
        wiring.map_or_gene(net, diff)
        wiring.findings(net, diff)
    wiring.ways_on(net, diff)
