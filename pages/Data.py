import streamlit as st

from pages.parts.data import overview, uploads
from pages.parts.shell import frame
from pages.parts.shell.state import workspace
from pages.parts.start import earlier_work

with frame.page("Data"):
    answer = st.container()
    inputs, findings = st.columns([2, 3], gap="large")
    ahead = findings.container()
    with inputs:
        uploads.file_pickers()
        earlier_work.offer_to_bring_back()
    is_current = uploads.load(controls=inputs, messages=findings)
    with inputs:
        uploads.template_button()
    with answer:
        overview.answer(workspace().data, is_current=is_current)
    with ahead if is_current else findings:  # a refusal comes first, and else the samples
        overview.describe(workspace().data, is_current=is_current)
