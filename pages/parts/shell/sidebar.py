"""The sidebar of the result pages."""

from typing import Any

import streamlit as st

from pages.parts.shell import asked
from pages.parts.shell.asked import USUAL
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import (
    COEXPRESSION,
    DIRECT,
    FDR,
    HIDDEN_FACTORS,
    LINKS,
    button_that_sets,
    choose,
    typed,
    workspace,
)
from thp_core.data.dataset import DataRecord
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.link_kinds import TESTS
from thp_core.inference.settings import Settings
from thp_core.support import terms

KINDS = {DIRECT: "Direct", COEXPRESSION: "Co-expressed"}
KIND_MEANINGS = {
    DIRECT: "No other gene explains a direct link.",
    COEXPRESSION: "Co-expressed genes rise and fall together.",
}
KIND_HELP = (
    "**Direct:** no other gene explains the link. These are the paper's links, and take dozens of "
    "samples in each group.\n\n**Co-expressed:** two genes rise and fall together. That asks less, "
    "and works from three samples."
)
METHOD_HELP = (
    "**Rank-based** stays near its error rate in small groups and on skewed data, and finds more in"
    " gene-like networks. It finds less in dense blocks of negative links.\n\n**As in the paper** "
    "is for comparing with the paper, or for such blocks when every group has about 100 samples or "
    "more. In small groups, and on skewed values, it gives many false links."
)
TEST_HELP = (
    "**In any group:** are two genes directly linked in at least one group? Start here.\n\n**With "
    "chosen signs:** are they linked with the signs that you set? It finds more when those signs "
    "are right."
)
COMPARE_HELP = (
    "Asking about one group finds more about it. Choose before you look: each choice is another "
    "test."
)
CORRECTION_MEANINGS = {
    "fdr": (
        "α is the expected share of false links among those shown (the false discovery rate, FDR)."
    ),
    "bonferroni": "α is the chance of even one false link (Bonferroni).",
    "none": (
        "α is the chance for each pair of genes, as in the paper. Many pairs then give many false "
        "links."
    ),
    "recovery": "the paper's rule for recovering exactly the true network. It does not use α.",
}
CORRECTION_HELP = "\n\n".join(
    f"**{terms.CORRECTIONS[name]}:** {words}" for name, words in CORRECTION_MEANINGS.items()
)


def method_control(prefix: str = "") -> str:
    return str(choose(st.radio, f"{prefix}method", "Method", terms.METHODS, help=METHOD_HELP))


def controls(data: DataRecord) -> None:
    """Draws the controls of the links' test."""
    with st.sidebar:
        _kind_control(data)
        if asked.link_kind(data) == COEXPRESSION:
            alpha_control()
            return
        hidden_factors()
        test = test_controls(list(data.groups))
        if not TESTS[test].finds_changes:
            method_control()


def _kind_control(data: DataRecord) -> None:
    kind = asked.link_kind(data)
    look: dict[str, Any] = {"required": True, "width": "stretch", "help": KIND_HELP}
    with st.container(gap="xsmall"):
        if too_small_to_fit(data):
            st.segmented_control(
                "Links", KINDS, default=kind, format_func=KINDS.__getitem__, disabled=True, **look
            )
        else:
            choose(st.segmented_control, LINKS, "Links", KINDS, default=kind, **look)
        st.caption(KIND_MEANINGS[kind])


def fdr_control() -> float:
    hint = (
        "The expected share of false findings among the genes, modules and outcomes that pass. "
        "The links have their own α. Type a number, and press Enter."
    )
    return float(typed(FDR, str(USUAL.alpha), "False discovery rate", asked.read_rate, help=hint))


def hidden_factors() -> None:
    if workspace().choices.get(HIDDEN_FACTORS):
        with st.container(border=True, gap="xsmall"):
            st.markdown(":small[**Hidden factors are taken out.**]")
            hint = "Returns to the fit of the data as loaded."
            button_that_sets("Put them back", {HIDDEN_FACTORS: 0}, help=hint)


def test_controls(groups: list[str], prefix: str = "", usual: Settings = USUAL) -> str:
    """Draws what `asked.test_settings` reads, and returns the name of the test."""
    # Differences have their own page. Only a saved analysis can bring their plain test here.
    brought = workspace().choices.get(f"{prefix}test")
    tests = {
        name: kind.title
        for name, kind in TESTS.items()
        if not kind.finds_changes or name == brought
    }
    test = choose(st.radio, f"{prefix}test", "Test", tests, default=usual.test, help=TEST_HELP)
    if TESTS[test].takes_signs:
        _sign_controls(groups, prefix)
    look: dict[str, Any] = {"default": usual.correction, "help": CORRECTION_HELP}
    chosen = choose(st.selectbox, f"{prefix}correction", "Error control", terms.CORRECTIONS, **look)
    alpha_control(f"{prefix}alpha", usual.alpha, disabled=chosen == "recovery")
    return str(test)


def alpha_control(
    name: str = "alpha", default: float = USUAL.alpha, *, disabled: bool = False
) -> float:
    hint = "Smaller is stricter, and finds less. 0.05 is usual. Type a number, and press Enter."
    return float(
        typed(name, str(default), "Error rate (α)", asked.read_rate, help=hint, disabled=disabled)
    )


def _sign_controls(groups: list[str], prefix: str) -> None:
    look = {"required": True, "label_visibility": "collapsed"}
    with st.container(gap="xsmall"):
        hint = (
            "Equal signs look for links that agree between groups; opposite signs, for links that "
            "reverse."
        )
        st.markdown(":small[Sign of the link in each group]", help=hint)
        for group in groups:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                name = f"{prefix}sign.{group}"
                choose(st.segmented_control, name, plain(group), {1: "+1", -1: "−1"}, **look)
                st.markdown(plain(group))
    hint = (
        "Whether links must have the signs as set (+ is a positive correlation), all of them "
        "reversed, or either."
    )
    choose(st.selectbox, f"{prefix}alternative", "Direction", terms.ALTERNATIVES, help=hint)
