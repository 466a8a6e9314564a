"""The sidebar of the result pages."""

from itertools import combinations
from typing import Any

import streamlit as st

from pages.parts.shell.markdown import plain
from pages.parts.shell.state import (
    COEXPRESSION,
    COMPARISON,
    DIRECT,
    HIDDEN_FACTORS,
    LINKS,
    choose,
    typed,
    workspace,
)
from thp_core.data.dataset import DataRecord
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.link_kinds import TESTS
from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.link_kinds.direct import checked_settings
from thp_core.inference.settings import (
    DEFAULT_RHO,
    DifferenceSettings,
    Settings,
    checked_alpha,
    checked_differences,
)
from thp_core.support import terms
from thp_core.support.errors import DataError

USUAL = Settings()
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


def controls(data: DataRecord) -> tuple[str, Settings]:
    """Draws the controls of the test. Returns the method, or co-expression, and the settings."""
    groups = list(data.groups)
    with st.sidebar:
        _kind_control(data)
        if _kind(data) == COEXPRESSION:
            return COEXPRESSION, COEXPRESSED.settings(alpha_control())
        _hidden_factors()
        options = test_controls(groups) | error_controls()
        method = "calibrated" if TESTS[options["test"]].finds_changes else method_control()
    return method, checked_settings(groups, method, **options)


def _kind(data: DataRecord) -> str:
    current = workspace()
    if too_small_to_fit(data):
        return COEXPRESSION
    return str(current.choices.get(LINKS, COEXPRESSION if current.why_coexpression else DIRECT))


def _kind_control(data: DataRecord) -> None:
    kind = _kind(data)
    look: dict[str, Any] = {"required": True, "width": "stretch", "help": KIND_HELP}
    with st.container(gap="xsmall"):
        if too_small_to_fit(data):
            st.segmented_control(
                "Links", KINDS, default=kind, format_func=KINDS.__getitem__, disabled=True, **look
            )
        else:
            choose(st.segmented_control, LINKS, "Links", KINDS, default=kind, **look)
        st.caption(KIND_MEANINGS[kind])


def difference_controls(groups: list[str]) -> DifferenceSettings:
    """For the wiring, which these groups can be compared in."""
    comparisons: dict[tuple[str, ...], str] = {(): f"All {len(groups)} groups"}
    comparisons |= {(group,): f"{group} against the rest" for group in groups}
    comparisons |= {pair: " with ".join(pair) for pair in combinations(groups, 2)}
    with st.sidebar:
        _hidden_factors()
        chosen: tuple[str, ...] = ()
        if len(groups) > 2:
            chosen = choose(st.selectbox, COMPARISON, "Compare", comparisons, help=COMPARE_HELP)
        alpha = difference_alpha()
    pair, one = chosen if len(chosen) == 2 else None, chosen[0] if len(chosen) == 1 else None
    return checked_differences(groups, "calibrated", pair, one, alpha)


def difference_alpha() -> float:
    alpha = alpha_control()
    st.caption("Here α is the expected share of false findings among those that pass.")
    return alpha


def _hidden_factors() -> None:
    choices = workspace().choices
    if choices.get(HIDDEN_FACTORS):
        with st.container(border=True, gap="xsmall"):
            st.markdown(":small[**Hidden factors are taken out.**]")
            hint = "Returns to the fit of the data as loaded."
            st.button("Put them back", help=hint, on_click=choices.pop, args=(HIDDEN_FACTORS, None))


def _tests(groups: list[str], prefix: str = "") -> dict[str, str]:
    """Differences have their own page. Only a saved analysis can bring their plain test here."""
    brought = workspace().choices.get(f"{prefix}test") if len(groups) > 1 else None
    return {
        name: kind.title
        for name, kind in TESTS.items()
        if not kind.finds_changes or name == brought
    }


def test_controls(groups: list[str], prefix: str = "", default: str = USUAL.test) -> dict[str, Any]:
    tests = _tests(groups, prefix)
    test = choose(st.radio, f"{prefix}test", "Test", tests, default=default, help=TEST_HELP)
    if not TESTS[test].takes_signs:
        return {"test": test}
    with st.container(gap="xsmall"):
        hint = (
            "Equal signs look for links that agree between groups; opposite signs, for links that "
            "reverse."
        )
        st.markdown(":small[Sign of the link in each group]", help=hint)
        signs = [_sign(group, prefix) for group in groups]
    hint = (
        "Whether links must have the signs as set (+ is a positive correlation), all of them "
        "reversed, or either."
    )
    alternative = choose(
        st.selectbox, f"{prefix}alternative", "Direction", terms.ALTERNATIVES, help=hint
    )
    return {"test": test, "signs": signs, "alternative": alternative}


def error_controls(
    prefix: str = "", correction: str = USUAL.correction, alpha: float = USUAL.alpha
) -> dict[str, Any]:
    correction = choose(
        st.selectbox,
        f"{prefix}correction",
        "Error control",
        terms.CORRECTIONS,
        default=correction,
        help=CORRECTION_HELP,
    )
    alpha = alpha_control(f"{prefix}alpha", alpha, disabled=correction == "recovery")
    return {
        "correction": correction,
        "alpha": alpha,
        "rho": workspace().choices.get("rho", DEFAULT_RHO),
    }


def alpha_control(
    name: str = "alpha", default: float = USUAL.alpha, *, disabled: bool = False
) -> float:
    hint = "Smaller is stricter, and finds less. 0.05 is usual. Type a number, and press Enter."
    return float(
        typed(name, str(default), "Error rate (α)", _read_alpha, help=hint, disabled=disabled)
    )


def _read_alpha(text: str) -> float:
    try:
        alpha = float(text.replace(",", "."))
    except ValueError:
        raise DataError(f"alpha must be a number, such as 0.05 or 1e-4, not {text!r}.") from None
    return checked_alpha(alpha)


def _sign(group: str, prefix: str) -> int:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        look = {"required": True, "label_visibility": "collapsed"}
        sign = choose(
            st.segmented_control, f"{prefix}sign.{group}", plain(group), {1: "+1", -1: "−1"}, **look
        )
        st.markdown(plain(group))
    return int(sign)
