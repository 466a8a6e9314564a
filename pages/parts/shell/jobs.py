"""Long work on a thread of its own: it shows progress, can be cancelled, and goes on while the user
changes page.
"""

import time
from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.parts.shell import frame
from pages.parts.shell.job_threads import Claim, Job, Result
from pages.parts.shell.state import workspace
from thp_core.support.errors import DataError, Question

PATIENCE = 3.0  # seconds to wait for new work before showing its progress instead
POLL = 0.4
WAITING = "waiting"  # set in the session whenever the progress of some work is drawn


def exists(slot: str, key: object) -> bool:
    claim = workspace().jobs.get(slot)
    return claim is not None and bool(claim.key == key)


def forget(slot: str) -> None:
    if claim := workspace().jobs.pop(slot, None):
        claim.cancel()


def was_cancelled(slot: str) -> bool:
    return slot in workspace().jobs and workspace().jobs[slot].cancelled


def run(
    slot: str,
    key: object,
    work: Callable[[], Result],
    title: str,
    estimate: float | None = None,
    show_interim: Callable[[Result], None] | None = None,
    refusal_is_final: bool = False,
) -> Result | None:
    """The result of `work`, or None while it runs, or if it was cancelled or failed.

    A slot holds the job for one key. A `Question` is raised, for the page to ask.
    With `refusal_is_final`, input that was refused is not offered another try.
    """
    current = workspace()

    def start() -> None:
        forget(slot)
        current.jobs[slot] = Claim(key, Job(work, estimate), current.token)

    if not exists(slot, key) or current.jobs[slot].is_lost:
        start()
    claim = current.jobs[slot]
    job: Job[Result] = claim.job
    patience = PATIENCE if (estimate or 0) < PATIENCE else 0.0
    if claim.cancelled:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"{title} was cancelled.")
            st.button("Start again", key=f"restart_{slot}", on_click=start)
    elif not job.finished.wait(max(job.started + patience - time.monotonic(), 0)):
        st.session_state[WAITING] = True
        _progress(slot, claim, title, show_interim)
    elif claim.is_lost or claim.cancelled:  # a newer run of the page has replaced the work
        st.rerun()
    elif isinstance(job.error, Question):
        raise job.error
    elif job.error:
        frame.show_error(job.error)
        if not (refusal_is_final and isinstance(job.error, DataError)):
            st.button("Try again", key=f"retry_{slot}", on_click=start)
    else:
        return job.result
    return None


@st.fragment(run_every=POLL)
def _progress(
    slot: str, claim: Claim, title: str, show_interim: Callable[[Any], None] | None
) -> None:
    if claim.cancelled or claim.job.finished.is_set():
        st.rerun()
    with st.container(border=True):
        st.markdown(f"**{title}.** You can change page meanwhile.")
        st.progress(claim.job.share, claim.job.status)
        st.button("Cancel", key=f"cancel_{slot}", on_click=claim.cancel)
    if show_interim and (interim := claim.job.interim) is not None:
        show_interim(interim)
