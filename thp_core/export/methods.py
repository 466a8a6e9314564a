"""An analysis written down as a paragraph for a paper."""

from thp_core.analyses.declared import results_of
from thp_core.data.notice import Notice
from thp_core.inference.fit import FitRecord
from thp_core.inference.settings import pair_count
from thp_core.inference.stacked_fit import stacked_coefficients
from thp_core.network.network import NetworkRecord
from thp_core.network.summary import factors_by_group
from thp_core.support import terms
from thp_core.support.version import __version__
from thp_core.support.wording import count

_SCORES = {
    "calibrated": (
        "Values were replaced by normal scores within each group, and each pair's partial "
        "correlation was converted to a z score through Student's t distribution (the 'calibrated' "
        "method of THP Explorer)."
    ),
    "published": (
        "Each regression was refitted by least squares on its support, and z scores were computed "
        "as in the paper (the 'published' method)."
    ),
}
_PENALTIES = {
    "quantile": "set by the tuning-free quantile rule",
    "closed-form": "set by the closed form",
    "given": "set by the user",
}


def methods_paragraph(net: NetworkRecord) -> str:
    data, kind = net.data, net.kind
    sizes = "; ".join(f"{group}, n = {n}" for group, n in data.sizes.items())
    test = kind.test_clause(net.settings, list(data.groups))
    sentences = [
        (
            f"We analysed {len(data.genes):,} genes in {count(len(data.groups), 'group')} of "
            f"samples ({sizes}; data: {data.title}) by tuning-free heterogeneity pursuit (Ren et "
            f"al., 2019), using THP Explorer {__version__}."
        ),
        *_preparation_sentences(data.notes),
        *_fit_sentences(net.fit),
        *_dependence_sentences(net),
        (
            f"All {pair_count(len(data.genes)):,} pairs were tested {test}, "
            f"{kind.correction_clause(net.settings)}."
        ),
        f"This gave {count(len(net.linked.a), 'link')}. Hubs are the genes of highest degree.",
    ]
    for analysis, result in results_of(net):
        sentences += analysis.methods(net, result)
    return " ".join(sentences) + f"\n\n{terms.CITATION}\n"


def _preparation_sentences(notes: list[Notice]) -> list[str]:
    if steps := [note.clause for note in notes if note.clause]:
        return [f"To prepare the data, we {'; '.join(steps)}."]
    return []


def _fit_sentences(fit: FitRecord) -> list[str]:
    sentences = []
    if fit.hidden_factors:
        rule = "their number set by the user"
        if fit.hidden_factors == "auto":
            rule = "counted by the rule of Onatski (2010)"
        sentences.append(
            "Against hidden factors, leading principal components were projected out within each "
            f"group ({rule}: {factors_by_group(fit)}; an extension of the paper)."
        )
    sentences.append(
        "Each gene was regressed on all others, jointly over the groups, by the heterogeneous "
        f"group square-root lasso (λ = {fit.penalty:.4f}, {_PENALTIES[fit.penalty_rule]})."
    )
    return [*sentences, _SCORES[fit.method]]


def _dependence_sentences(net: NetworkRecord) -> list[str]:
    sentences = []
    if net.fit.residuals.pairing is not None:
        sentences.append(
            "As subjects occur in several groups, each pair's z scores were taken as correlated "
            "between those groups, by the correlation of its two genes' residuals over the shared "
            "subjects."
        )
    if net.kind.confirmed and stacked_coefficients(net.fit):
        sentences.append(
            "Each test was repeated with coefficients common to all groups, and the larger of the "
            "two p-values was used (an extension of the paper)."
        )
    return sentences
