"""The cards of the Checks page."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import streamlit as st

from pages.parts.shell import frame, jobs
from pages.parts.shell.charts import show_chart
from pages.parts.shell.finished_jobs import runs_of
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import HIDDEN_FACTORS, button_that_sets, workspace
from thp_core.analyses.checks import negative_control, stability
from thp_core.analyses.checks.check import CheckRecord
from thp_core.analyses.checks.declaration import (
    CHECK_KINDS,
    checks_of,
    keep_check,
    only_describes,
    tally,
)
from thp_core.analyses.replication.declaration import REPLICATION
from thp_core.inference.settings import Settings
from thp_core.network.network import Basis, NetworkRecord
from thp_core.plotting.check_charts import check_chart
from thp_core.support.wording import count

USUAL_RUNS = {"negative_control": negative_control.RUNS, "stability": stability.RUNS}


class CheckKey(NamedTuple):
    fit: Basis
    settings: Settings
    seed: int


def headline(net: NetworkRecord) -> str:
    """What the checks have shown so far. Replication neither passes nor fails, so it is counted."""
    found = REPLICATION.result(net)
    if found is None:
        return tally(net)
    held = found.edges.replicated
    place = found.cohort or "the other half of the samples"
    replicated = f"Replicated in {place}: {held.sum():,} of {count(len(held), 'link')}."
    for check in checks_of(net).values():
        if not check.passed or not only_describes(check, net):
            return f"{tally(net)} {replicated}"
    return replicated


@contextmanager
def card(name: str, question: str) -> Iterator[None]:
    with st.container(border=True, height="stretch"), frame.errors_in_words():
        st.markdown(f"**{CHECK_KINDS[name].title}.** {question}", help=CHECK_KINDS[name].scope)
        yield


def on_request(net: NetworkRecord, name: str, label: str, seed: int) -> None:
    if st.button(label, type="secondary" if name in checks_of(net) else "primary"):
        jobs.forget(name)
    elif not jobs.exists(name, CheckKey(net.basis, net.settings, seed)):
        _show(net, name)
        return
    _run(net, name, seed)


def hidden_factors(net: NetworkRecord) -> None:
    if net.fit.hidden_factors != "auto":
        on_request(net, "hidden_factors", "Look for hidden factors", seed=0)
    elif "hidden_factors" in checks_of(net):
        _show(net, "hidden_factors")
    else:  # no second fit is needed, so it is quick
        _run(net, "hidden_factors", seed=0)
    check = checks_of(net).get("hidden_factors")
    if check and check.values["factors"].any() and not net.fit.hidden_factors:
        hint = (
            "Every page then shows the fit without them. One click in the sidebar puts them back."
        )
        button_that_sets("Fit without them", {HIDDEN_FACTORS: "auto"}, help=hint)


def _run(net: NetworkRecord, name: str, seed: int) -> None:
    kind = CHECK_KINDS[name]
    work = partial(kind.run, net, seed=seed) if kind.takes_seed else partial(kind.run, net)
    key = CheckKey(net.basis, net.settings, seed)
    if check := jobs.run(name, key, work, kind.title, show_interim=_show_interim):
        keep_check(net, check)
        _show(net, name)
    elif jobs.was_cancelled(name) and (kept := workspace().jobs[name].result):
        if checks_of(net).get(name) is not kept:
            st.caption("Below is the earlier check, which made more runs.")
        _show(net, name)


def _show_interim(check: CheckRecord) -> None:
    heading = f"So far, after {count(runs_of(check), 'run')}. This may still change."
    st.info(
        f"**{heading}**\n\n{plain(check.verdict)}\n\n{plain(check.advice)}",
        icon=":material/hourglass_top:",
    )


def _show(net: NetworkRecord, name: str) -> None:
    if check := checks_of(net).get(name):
        if runs_of(check) < USUAL_RUNS.get(name, 0):
            st.caption(
                f"Stopped after {count(runs_of(check), 'run')} of the usual {USUAL_RUNS[name]}, so "
                "this is less sure than a full check."
            )
        if only_describes(check, net):
            alert, icon = st.info, "info"
        elif check.passed:
            alert, icon = st.success, "check_circle"
        else:
            alert, icon = st.warning, "warning"
        alert(f"{plain(check.verdict)}\n\n**{plain(check.advice)}**", icon=f":material/{icon}:")
        st.caption(CHECK_KINDS[name].scope)
        show_chart(check_chart(check, net.data))
