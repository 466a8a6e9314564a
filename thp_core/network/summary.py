"""A network and its settings in words."""

from typing import TYPE_CHECKING

from thp_core.data.notice import Notice
from thp_core.inference.settings import Settings, pair_count
from thp_core.network.tables import hub_table, ranks
from thp_core.support import terms
from thp_core.support.wording import count, some

if TYPE_CHECKING:
    from thp_core.network.linked import LinkedGenes


def sentence(net: "LinkedGenes") -> str:
    links, p = len(net.linked.a), len(net.degrees)
    linked = int((net.degrees > 0).sum())
    genes = f"all {p:,} genes" if linked == p else f"{linked:,} of {p:,} genes"
    if net.settings.test == "difference":
        found = (
            f"{count(links, 'link')} among {genes} differ{'s' if links == 1 else ''} between the "
            "groups"
        )
        nothing = f"No link among these {p:,} genes differs clearly between the groups."
    else:
        found, nothing = (
            f"{count(links, 'link')} among {genes}",
            f"No links among these {p:,} genes pass the test.",
        )
    if not links:
        return nothing
    by_chance = (
        net.settings.alpha * links
        if net.settings.correction == "fdr"
        else chance_links(net.settings, p)
    )
    if by_chance < 1:
        return f"{found}; fewer than one is expected by chance."
    about = "up to about" if net.settings.correction == "fdr" else "about"
    return (
        f"{found}; {about} {by_chance:,.0f} {'is' if round(by_chance) == 1 else 'are'} expected by "
        "chance."
    )


def chance_links(settings: Settings, p: int) -> float:
    """The mean number of links that a valid test finds in pure noise."""
    if settings.correction == "fdr":
        return settings.alpha / (1 - settings.alpha) ** 2
    return settings.cutoff(p) * pair_count(p)


def hub_sentence(net: "LinkedGenes") -> str:
    hubs = hub_table(net)
    hubs["gene"] = hubs.gene.map(net.fit.data.names.label_of)
    top, noun = (
        hubs[hubs["rank"] == 1],
        "changed link" if net.settings.test == "difference" else "link",
    )
    if top.empty or top.degree[0] == 1:
        return f"No gene stands out: none has more than one {noun}."
    if len(top) == 1:
        return f"{top.gene[0]} is the top hub, with {count(top.degree[0], noun)}."
    tied = some(top.gene, 3) if len(top) > 4 else f"{some(top.gene[:-1])} and {top.gene.iloc[-1]}"
    return f"{tied} share the top rank, with {count(top.degree[0], noun)} each."


def ties_left_out(net: "LinkedGenes", shown: int) -> str:
    degrees = hub_table(net).degree
    tied = int((degrees[shown:] == degrees[:shown].min()).sum())
    return (
        f"{count(tied, 'more gene')} tie{'s' if tied == 1 else ''} with the last." if tied else ""
    )


def gene_sentence(net: "LinkedGenes", gene: str) -> str:
    j = net.fit.data.index(gene)
    gene = net.fit.data.names.labels[j]
    if not net.degrees[j]:
        return f"{gene} has no link at these settings, so it is not drawn."
    return (
        f"{gene} has {count(int(net.degrees[j]), 'link')}, and ranks {ranks(net.degrees)[j]:,} of "
        f"{len(net.degrees):,} genes."
    )


def settings_table(net: "LinkedGenes") -> dict[str, str]:
    settings, fit = net.settings, net.fit
    rows = {"Method": terms.METHODS[fit.method], "Test": terms.TESTS[settings.test]}
    if settings.signs:
        rows["Signs"] = ", ".join(
            f"{g}: {sign:+d}" for g, sign in zip(fit.data.groups, settings.signs, strict=True)
        )
        rows["Direction"] = terms.ALTERNATIVES[settings.alternative]
    rows["Error control"] = terms.CORRECTIONS[settings.correction]
    rows |= (
        {"ρ": f"{settings.rho:g}"}
        if settings.correction == "recovery"
        else {"α": f"{settings.alpha:g}"}
    )
    return rows | {"Penalty λ": f"{fit.penalty:.4f} ({fit.penalty_rule})"}


def test_notices(net: "LinkedGenes") -> list[Notice]:
    if net.selection.exact_q:
        return []
    bounded = (
        "The q-values are upper bounds: exact ones would take over a million more tests. The "
        "p-values are exact."
    )
    return [Notice("bounded_q_values", bounded)]
