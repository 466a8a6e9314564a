"""A network and its settings in words."""

from thp_core.inference.fit import FitRecord
from thp_core.inference.settings import Settings, pair_count
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import hub_table, ranks
from thp_core.support import terms
from thp_core.support.wording import count, some


def links_sentence(net: NetworkRecord) -> str:
    links, p = len(net.linked.a), len(net.degrees)
    if not links:
        return net.kind.none_found(p)
    linked = int((net.degrees > 0).sum())
    genes = f"all {p:,} genes" if linked == p else f"{linked:,} of {p:,} genes"
    found = net.kind.found(links, genes)

    if net.settings.correction == "fdr":
        about, by_chance = "up to about", net.settings.alpha * links
    else:
        about, by_chance = "about", chance_links(net.settings, p)
    if by_chance < 1:
        return f"{found}; fewer than one is expected by chance."
    verb = "is" if round(by_chance) == 1 else "are"
    return f"{found}; {about} {by_chance:,.0f} {verb} expected by chance."


def chance_links(settings: Settings, p: int) -> float:
    """The mean number of links that a valid test finds in pure noise."""
    if settings.correction == "fdr":
        return settings.alpha / (1 - settings.alpha) ** 2
    return settings.cutoff(p) * pair_count(p)


def hub_sentence(net: NetworkRecord) -> str:
    hubs = hub_table(net)
    hubs["gene"] = hubs.gene.map(net.names.label_of)
    top, noun = hubs[hubs["rank"] == 1], net.kind.noun
    if top.empty or top.degree[0] == 1:
        return f"No gene stands out: none has more than one {noun}."
    if len(top) == 1:
        return f"{top.gene[0]} is the top hub, with {count(top.degree[0], noun)}."
    tied = some(top.gene, 3) if len(top) > 4 else f"{some(top.gene[:-1])} and {top.gene.iloc[-1]}"
    return f"{tied} share the top rank, with {count(top.degree[0], noun)} each."


def ties_left_out(net: NetworkRecord, shown: int) -> str:
    degrees = hub_table(net).degree
    tied = int((degrees[shown:] == degrees[:shown].min()).sum())
    return (
        f"{count(tied, 'more gene')} tie{'s' if tied == 1 else ''} with the last." if tied else ""
    )


def gene_sentence(net: NetworkRecord, gene: str) -> str:
    j = net.data.index(gene)
    gene = net.names.labels[j]
    if not net.degrees[j]:
        return f"{gene} has no link at these settings, so it is not drawn."
    return (
        f"{gene} has {count(int(net.degrees[j]), 'link')}, and ranks {ranks(net.degrees)[j]:,} of "
        f"{len(net.degrees):,} genes."
    )


def settings_table(net: NetworkRecord) -> dict[str, str]:
    fit = net.fit
    rows = {"Method": terms.METHODS[fit.method], "Test": net.kind.title}
    rows |= net.kind.settings_rows(net.settings, list(net.data.groups))
    rows["Penalty λ"] = f"{fit.penalty:.4f} ({fit.penalty_rule})"
    if fit.hidden_factors:
        rows["Hidden factors taken out"] = factors_by_group(fit)
    return rows


def factors_by_group(fit: FitRecord) -> str:
    counts = zip(fit.data.groups, fit.factors, strict=True)
    return ", ".join(f"{number} in {group}" for group, number in counts)
