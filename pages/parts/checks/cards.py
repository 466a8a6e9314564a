"""The cards of the Checks page."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import streamlit as st

from pages.parts.shell import frame, jobs
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import HIDDEN_FACTORS, workspace
from thp_core import Fit, Network
from thp_core.analyses.checks.check import TITLES, Check
from thp_core.inference.settings import Settings
from thp_core.plotting.check_charts import check_chart
from thp_core.support.wording import count


class CheckKey(NamedTuple):
    fit: Fit
    settings: Settings
    seed: int


@contextmanager
def card(name: str, question: str) -> Iterator[None]:
    with st.container(border=True, height="stretch"), frame.errors_in_words():
        st.markdown(f"**{TITLES[name]}.** {question}")
        yield


def on_request(net: Network, name: str, label: str, seed: int) -> None:
    if st.button(label, type="secondary" if name in net.checks else "primary"):
        jobs.forget(name)
    elif not jobs.exists(name, CheckKey(net.fit, net.settings, seed)):
        _show(net, name)
        return
    _run(net, name, seed)


def at_once(net: Network, name: str) -> None:
    if name in net.checks:
        _show(net, name)
    else:
        _run(net, name, seed=0)


def hidden_factors(net: Network) -> None:
    if net.fit.hidden_factors == "auto":  # no second fit is needed, so it is quick
        at_once(net, "hidden_factors")
    else:
        on_request(net, "hidden_factors", "Look for hidden factors", seed=0)
    check = net.checks.get("hidden_factors")
    if check and check.values["factors"].any() and not net.fit.hidden_factors:
        hint = (
            "Every page then shows the fit without them. One click in the sidebar puts them back."
        )
        st.button(
            "Fit without them",
            help=hint,
            on_click=workspace().choices.update,
            args=({HIDDEN_FACTORS: "auto"},),
        )


def collect() -> None:
    """Give this tab's networks the checks that ended while another page was open.

    A cancelled check counts with the runs that it made, unless an earlier one made more.
    """
    current = workspace()
    for name in TITLES:
        if (claim := current.jobs.get(name)) and claim.result:
            networks = current.kept(claim.key.fit).networks
            net = networks.get(claim.key.settings)
            if net and not (claim.cancelled and _runs(net.checks.get(name)) > _runs(claim.result)):
                net.checks[name] = claim.result


def _runs(check: Check | None) -> int:
    return check.arguments.get("runs", 0) if check else 0


def _run(net: Network, name: str, seed: int) -> None:
    # On a copy, so that only the tabs that still want the check get it.
    options = {} if name == "hidden_factors" else {"seed": seed}
    work = partial(getattr(copy.copy(net), name), **options)
    key = CheckKey(net.fit, net.settings, seed)
    if check := jobs.run(name, key, work, TITLES[name], show_interim=_show_interim):
        net.checks[name] = check
        _show(net, name)
    elif jobs.was_cancelled(name) and (kept := workspace().jobs[name].result):
        if net.checks.get(name) is kept:
            st.caption(
                f"Stopped after {count(_runs(kept), 'run')}, so this is less sure than a full "
                "check."
            )
        else:
            st.caption("Below is the earlier check, which made more runs.")
        _show(net, name)


def _show_interim(check: Check) -> None:
    heading = f"So far, after {count(_runs(check), 'run')}. This may still change."
    st.info(
        f"**{heading}**\n\n{plain(check.verdict)}\n\n{plain(check.advice)}",
        icon=":material/hourglass_top:",
    )


def tally(net: Network) -> str:
    failed = [TITLES[name].lower() for name, check in net.checks.items() if not check.passed]
    sentence = (
        f"{len(net.checks)} of {len(TITLES)} checks {'has' if len(net.checks) == 1 else 'have'} "
        "been run"
    )
    return (
        f"{sentence}; look closer at: {', '.join(failed)}."
        if failed
        else f"{sentence}, and found no problem."
    )


def _show(net: Network, name: str) -> None:
    if check := net.checks.get(name):
        alert, icon = (st.success, "check_circle") if check.passed else (st.warning, "warning")
        alert(f"{plain(check.verdict)}\n\n**{plain(check.advice)}**", icon=f":material/{icon}:")
        frame.chart(check_chart(check, net.fit.data))
