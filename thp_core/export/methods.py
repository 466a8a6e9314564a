"""An analysis written down as a paragraph for a paper."""

from thp_core.analyses.replication import UNTITLED
from thp_core.data.notice import Notice
from thp_core.export.findings import compared, differences_of, factors_by_group
from thp_core.inference.settings import DifferenceSettings, pair_count
from thp_core.knowledge.store import CREDITS
from thp_core.network.annotation import known_links
from thp_core.network.network import Network
from thp_core.support import terms
from thp_core.support.version import __version__
from thp_core.support.wording import count

_PENALTIES = {
    "quantile": "set by the tuning-free quantile rule",
    "closed-form": "set by the closed form",
    "given": "set by the user",
}
_WEIGHTED = (
    "weighted Benjamini–Hochberg, with more weight for pairs that are linked on average over all "
    "groups"
)
_CHECKS = {
    "negative_control": "As a negative control, the analysis was repeated on shuffled data",
    "stability": "Stability was assessed by subsampling",
    "p_value_histogram": "The distribution of the p-values was inspected",
    "hidden_factors": "Hidden factors were sought in each group by the rule of Onatski (2010)",
}


def methods_paragraph(net: Network) -> str:
    fit, data = net.fit, net.fit.data
    sizes = "; ".join(f"{group}, n = {n}" for group, n in data.sizes.items())
    scores = (
        "Values were replaced by normal scores within each group, and each pair's partial "
        "correlation was converted to a z score through Student's t distribution (the 'calibrated' "
        "method of THP Explorer)."
        if fit.method == "calibrated"
        else (
            "Each regression was refitted by least squares on its support, and z scores were "
            "computed as in the paper (the 'published' method)."
        )
    )
    sentences = [
        (
            f"We analysed {len(data.genes):,} genes in {count(len(data.groups), 'group')} of "
            f"samples ({sizes}; data: {data.title}) by tuning-free heterogeneity pursuit (Ren et "
            f"al., 2019), using THP Explorer {__version__}."
        ),
        *_preparation_sentences(data.notes),
        *_factor_sentences(net),
        (
            "Each gene was regressed on all others, jointly over the groups, by the heterogeneous "
            f"group square-root lasso (λ = {fit.penalty:.4f}, {_PENALTIES[fit.penalty_rule]})."
        ),
        scores,
        (
            f"All {pair_count(len(data.genes)):,} pairs were tested {_test_clause(net)}, "
            f"{_correction_clause(net)}."
        ),
        f"This gave {count(len(net.linked.a), 'link')}. Hubs are the genes of highest degree.",
        *(_module_sentences(net) + _knowledge_sentences(net) if len(net.linked.a) else []),
        *_difference_sentences(net),
        *_check_sentences(net),
        *_replication_sentences(net),
    ]
    return " ".join(sentences) + f"\n\n{terms.CITATION}\n"


def _preparation_sentences(notes: list[Notice]) -> list[str]:
    if steps := [note.clause for note in notes if note.clause]:
        return [f"To prepare the data, we {'; '.join(steps)}."]
    return []


def _factor_sentences(net: Network) -> list[str]:
    if not net.fit.hidden_factors:
        return []
    counted = net.fit.hidden_factors == "auto"
    rule = "counted by the rule of Onatski (2010)" if counted else "their number set by the user"
    return [
        "Against hidden factors, leading principal components were projected out within each group "
        f"({rule}: {factors_by_group(net)}; an extension of the paper)."
    ]


def _difference_sentences(net: Network) -> list[str]:
    if not (diff := differences_of(net)):
        return []
    fit, alpha = diff.network.fit, f"{diff.settings.alpha:g}"
    second = (
        ""
        if fit is net.fit
        else f" of a second fit, by the 'calibrated' method (λ = {fit.penalty:.4f})"
    )
    return [
        (
            f"The networks of {diff.compared} were compared by Cochran's Q on the z scores{second},"
            " an extension of the paper that is supported by simulation."
        ),
        (
            f"Q was summed over the {count(diff.rewiring.tested_links, 'pair')} linked on average "
            "over all groups (FDR 0.05) to test the networks as a whole, and over each gene's "
            f"pairs to find rewired genes (FDR {alpha})."
        ),
        f"Single links were tested among all pairs at an FDR of {alpha} ({_WEIGHTED}).",
        diff.summary,
        *(
            ["Rewired genes' levels were compared by the Kruskal–Wallis test."]
            if len(diff.genes)
            else []
        ),
    ]


def _check_sentences(net: Network) -> list[str]:
    sentences = []
    for name, check in net.checks.items():
        seed = f" (seed {check.arguments['seed']})" if "seed" in check.arguments else ""
        sentences += [f"{_CHECKS[name]}{seed}.", check.verdict]
    return sentences


def _replication_sentences(net: Network) -> list[str]:
    if not (found := net.additions.replication):
        return []
    if found.cohort is None:
        where = "links were found in alternate samples of each group, and tested in the other half"
    else:
        title = "" if found.cohort == UNTITLED else f"{found.cohort}; "
        where = (
            "links were tested in a second cohort "
            f"({title}{count(found.shared_genes, 'shared gene')})"
        )
    return [
        (
            f"For replication, {where}, by a one-sided test of the calibrated z scores pooled over "
            "its groups, in the direction first seen (Benjamini–Hochberg at 0.05 over these "
            "links; an extension of the paper)."
        ),
        found.summary,
    ]


def _module_sentences(net: Network) -> list[str]:
    rule, own = net.module_rule, net.additions.naming_sets
    weights = (
        ", with links weighted by the sixth power of their genes' within-group correlation"
        * rule.weighted
    )
    split = f", and split again above {rule.max_size} genes" if rule.max_size else ""
    several_groups = len(net.fit.data.groups) > 1
    comparison = (
        "; scores were compared between groups by the Kruskal–Wallis test, at an FDR of 0.05"
        * several_groups
    )
    sentences = [
        f"Modules were found by the Louvain method{weights}{split}.",
        (
            "A module's score is the first principal component of its genes' normal "
            f"scores{comparison}."
        ),
    ]
    if own or net.fit.data.names.are_genes:
        sets = f"set of {own.source}" if own else f"process or component of {CREDITS['ontology']}"
        background = "the analysed genes" if own else "the analysed genes with any such term"
        sentences.append(
            f"Each module was named by its most enriched {sets}, if any (hypergeometric test "
            f"against {background}; Benjamini–Hochberg at 0.05 within each module)."
        )
    if tested := net.additions.tested_sets:
        sentences.append(
            f"Modules and hubs were tested for enrichment in {tested.source} (hypergeometric test "
            "against the analysed genes; Benjamini–Hochberg over all tests)."
        )
    return sentences


def _knowledge_sentences(net: Network) -> list[str]:
    known = net.fit.data.names.known
    if known.species is None:
        return []
    if known.species == "mouse":
        names = (
            f"{CREDITS['mouse']}, and matched to human genes by the orthologues of "
            f"{CREDITS['human']} or by symbol"
        )
    else:
        names = f"{CREDITS['human']}, and placed in cytogenetic bands by {CREDITS['bands']}"
    return [
        f"{count(known.matched, 'gene')} were identified in {names}.",
        (
            f"Links were compared with {CREDITS['interactions']}, which lists "
            f"{int(known_links(net).sum()):,} of them."
        ),
    ]


def _test_clause(net: Network) -> str:
    settings = net.settings
    if settings.signs:
        signs = ", ".join(
            f"{g} {sign:+d}" for g, sign in zip(net.fit.data.groups, settings.signs, strict=True)
        )
        return f"by the linear test (signs: {signs}; alternative: {settings.alternative})"
    if settings.test == "difference":
        sides = compared(settings) if isinstance(settings, DifferenceSettings) else "the groups"
        return (
            f"for a difference between {sides}, by Cochran's Q on the z scores (an extension of the"
            " paper)"
        )
    return "for a link in any group by the chi test"


def _correction_clause(net: Network) -> str:
    alpha = f"{net.settings.alpha:g}"
    if isinstance(net.settings, DifferenceSettings):
        return f"controlling the false discovery rate at {alpha} ({_WEIGHTED})"
    return {
        "fdr": f"controlling the false discovery rate at {alpha} (Benjamini–Hochberg)",
        "bonferroni": f"controlling the family-wise error rate at {alpha} (Bonferroni)",
        "none": f"at α = {alpha} for each pair, without correction for multiple testing",
        "recovery": f"at the support-recovery level p^(−2−ρ) with ρ = {net.settings.rho:g}",
    }[net.settings.correction]
