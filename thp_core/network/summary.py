"""A network and its settings in words."""

from thp_core.network.network import NetworkRecord
from thp_core.network.tables import hub_table, ranks
from thp_core.support.wording import count, some


def links_sentence(net: NetworkRecord) -> str:
    kind, p = net.kind, len(net.degrees)
    if not len(net.linked.a):
        return net.data.qualified(kind.none_found(p))
    linked = int((net.degrees > 0).sum())
    genes = f"all {p:,} genes" if linked == p else f"{linked:,} of {p:,} genes"
    by_chance = kind.by_chance(net.settings, net.selection, p)
    return net.data.qualified(f"{kind.found(net.selection, genes)}; {by_chance}.")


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
    if not net.degrees[j] and net.selection.passed > len(net.linked.a):
        return f"{gene} has none of the {len(net.linked.a):,} strongest {net.kind.noun}s."
    if not net.degrees[j]:
        return f"{gene} has no {net.kind.noun} at these settings."
    return (
        f"{gene} has {count(int(net.degrees[j]), net.kind.noun)}, and ranks "
        f"{ranks(net.degrees)[j]:,} of {len(net.degrees):,} genes."
    )


def settings_table(net: NetworkRecord) -> dict[str, str]:
    return net.kind.settings_table(net.basis, net.settings)
