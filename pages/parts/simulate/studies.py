"""The Simulate page: its two questions, each with its sidebar and its answer."""

import re
from functools import partial
from typing import NamedTuple

import streamlit as st

from pages.parts.shell import frame, jobs, sidebar
from pages.parts.shell.charts import show_chart
from pages.parts.shell.state import choose, keep, typed, workspace
from thp_core.analyses.wiring.differences import DifferencesRecord
from thp_core.data.limits import MAX_ROWS
from thp_core.data.network_part import MIN_SAMPLES
from thp_core.plotting import simulation_charts
from thp_core.plotting.network_figure import truth_and_recovered
from thp_core.support.errors import DataError
from thp_core.synthetic.difference_study import DifferenceDesign, run_difference_study
from thp_core.synthetic.study import run_study

QUESTIONS = {"links": "Find links", "difference": "Find a difference between groups"}
MODELS = {
    "scale-free": "Gene-like (scale-free)",
    "I": "Dense blocks (Model I)",
    "II": "Varying blocks (Model II)",
}
CHANGING_MODELS = {
    "trees": "Strong links (trees of ten genes)",
    "scale-free": "Weaker links (scale-free)",
}
NOISES = {
    "normal": "Normal",
    "laplace": "Heavy tails (Laplace)",
    "t5": "Heavy tails (t, 5 df)",
    "skewed": "Skewed (log-normal)",
}
PAPER_SIZES = (78, 113)
# A study of 300 genes takes five times as long as one of 50. Larger data starts at half of that,
# as the page should not open with its longest wait.
FEWEST_GENES, USUAL_GENES, GENES_FOR_LARGE_DATA, MOST_GENES = 10, 50, 150, 300


class Design(NamedTuple):
    """The arguments of `run_study`."""

    model: str
    sizes: tuple[int, ...]
    genes: int
    method: str
    noise: str
    seed: int


def ask_about_differences(diff: DifferencesRecord) -> None:
    """Set the page to the power of this comparison, at the loaded data's group sizes."""
    groups, settings = list(diff.network.data.groups), diff.settings
    named = settings.groups or ([] if settings.versus_rest is None else [settings.versus_rest])
    compared = [groups.index(group) for group in named] if len(groups) > 2 else []
    choices = workspace().choices
    choices["simulate.question"] = "difference"
    choices["simulate.contrast"] = ("all", "rest", "two")[len(compared)]
    choices.update(zip(("simulate.first", "simulate.second"), compared, strict=False))
    choices.pop("simulate.sizes", None)


def question() -> str:
    with st.sidebar:
        hint = "A difference between groups takes far more samples to find than a link."
        return str(
            choose(st.radio, "simulate.question", "How many samples to", QUESTIONS, help=hint)
        )


def link_controls() -> Design:
    with st.sidebar:
        hint = (
            "Gene-like networks have a few hubs. The paper's models have blocks of 8 genes that are"
            " all linked."
        )
        model = choose(st.selectbox, "simulate.model", "True network", MODELS, help=hint)
        sizes, genes = _sizes_control(), _genes_control()
        method = sidebar.method_control("simulate.")
        return Design(model, sizes, genes, method, *_noise_and_seed())


def difference_controls() -> DifferenceDesign:
    with st.sidebar:
        hint = "The network is the same in every group, but for the links that are cut in one."
        model = choose(
            st.selectbox, "simulate.changing_model", "True network", CHANGING_MODELS, help=hint
        )
        sizes = _sizes_control()
        compared = _contrast_control(sizes) if len(sizes) > 2 else ()
        genes = _genes_control()
        hint = "How many links one group lacks: the smallest of those that are compared."
        cuts = [links for links in (1, 2, 5, 10, 20, 50) if links <= genes // 2]
        changed = choose(st.selectbox, "simulate.changed", "Links cut", cuts, default=5, help=hint)
        alpha = sidebar.fdr_control()
        return DifferenceDesign(model, sizes, genes, changed, compared, alpha, *_noise_and_seed())


def show_link_study(design: Design) -> None:
    study = jobs.run("study", design, partial(run_study, *design), "Simulating")
    if study is None:
        return
    frame.answer(
        study.summary,
        f"Everything on this page is simulated, with {design.genes} genes, and uses the chi test at"
        " an FDR of 5%.",
    )
    _say_if_fewer_genes(design.genes)
    power, roc = st.columns(2)
    power.markdown("**How many patients do I need?**")
    show_chart(simulation_charts.power(study), power)
    roc.markdown("**How well does each test rank the links? (ROC curves)**")
    show_chart(simulation_charts.roc(study), roc)
    frame.text(study.outcome)
    show_chart(truth_and_recovered(study.truth, study.net))


def show_difference_study(design: DifferenceDesign) -> None:
    study = jobs.run(
        "difference_study", design, partial(run_difference_study, design), "Simulating"
    )
    if study is None:
        return
    frame.answer(study.summary, study.assumptions)
    _say_if_fewer_genes(design.genes)
    show_chart(simulation_charts.difference_power(study))
    st.caption("The dotted line marks the group sizes in the sidebar.")


def _say_if_fewer_genes(genes: int) -> None:
    data = workspace().data
    if data is None or len(data.genes) <= genes:
        return
    too_many = ", too many to simulate here" if len(data.genes) > MOST_GENES else ""
    st.info(
        f"Your data has {len(data.genes):,} genes{too_many}. Expect to need more samples than "
        f"these {genes} genes do."
    )


def _sizes_control() -> tuple[int, ...]:
    data = workspace().data
    own_sizes = list(data.sizes.values() if data else PAPER_SIZES)
    default = ", ".join(str(max(size, MIN_SAMPLES)) for size in own_sizes)
    if min(own_sizes) < MIN_SAMPLES:
        st.caption(
            f"Direct links need {MIN_SAMPLES} samples a group, so smaller groups are raised."
        )
    hint = (
        "The samples in each group, with commas between. They start as those of your data, if you "
        "have loaded any."
    )
    return tuple(typed("simulate.sizes", default, "Group sizes", _sizes, help=hint))


def _contrast_control(sizes: tuple[int, ...]) -> tuple[int, ...]:
    contrasts = {"all": "All groups", "two": "Two groups", "rest": "One against the rest"}
    contrast = choose(
        st.selectbox, "simulate.contrast", "Compare", contrasts, help="As on the Differences page."
    )
    if contrast == "all":
        return ()
    groups = {t: f"Group {t + 1} ({size:,} samples)" for t, size in enumerate(sizes)}
    hint = "Groups are numbered in the order of their sizes above."
    first = choose(st.selectbox, "simulate.first", "Group", groups, help=hint)
    if contrast == "rest":
        return (first,)
    others = {t: name for t, name in groups.items() if t != first}
    return first, choose(st.selectbox, "simulate.second", "Against", others, help=hint)


def _genes_control() -> int:
    data = workspace().data
    if data is None:
        default = USUAL_GENES
    elif len(data.genes) > MOST_GENES:
        default = GENES_FOR_LARGE_DATA
    else:
        default = max(len(data.genes), FEWEST_GENES)
    limits = (FEWEST_GENES, MOST_GENES)
    hint = (
        f"As many as in your data, if that is at most {MOST_GENES}. More take longer to simulate."
    )
    return int(
        keep(st.number_input, "simulate.genes", default, "Genes", *limits, step=10, help=hint)
    )


def _noise_and_seed() -> tuple[str, int]:
    with st.expander("Noise and seed"):
        hint = "The shape of the simulated values."
        noise = choose(st.selectbox, "simulate.noise", "Noise", NOISES, help=hint)
        hint = "The same seed repeats a simulation exactly."
        return noise, int(keep(st.number_input, "simulate.seed", 0, "Seed", min_value=0, help=hint))


def _sizes(text: str) -> tuple[int, ...]:
    parts = re.findall(r"[^\s,;+]+", text)
    if not parts or not all(
        part.isdecimal() and MIN_SAMPLES <= float(part) <= MAX_ROWS for part in parts
    ):
        raise DataError(
            f"Give the group sizes, each from {MIN_SAMPLES} to {MAX_ROWS:,}, as in “78, 113”."
        )
    return tuple(map(int, parts))
