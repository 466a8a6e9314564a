"""What the built-in knowledge says about the links."""

import numpy as np

from thp_core.knowledge.cautions import cautions
from thp_core.knowledge.interactions import are_known, known_share
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import ALL_ROWS
from thp_core.support.arrays import Ints, Mask
from thp_core.support.wording import count


def annotation_columns(net: NetworkRecord, rows: Ints | slice = ALL_ROWS) -> dict[str, np.ndarray]:
    symbols = np.array([symbol or None for symbol in net.names.known.facts["symbol"]], dtype=object)
    return {
        "symbol_a": symbols[net.linked.a[rows]],
        "symbol_b": symbols[net.linked.b[rows]],
        "known": known_links(net)[rows],
        "caution": link_cautions(net)[rows],
    }


def known_links(net: NetworkRecord) -> Mask:
    return net.once("known", lambda: are_known(net.names.known, net.linked.a, net.linked.b))


def link_cautions(net: NetworkRecord) -> np.ndarray:
    genes = net.names.known
    return net.once(
        "cautions", lambda: np.array(cautions(genes, net.linked.a, net.linked.b), dtype=object)
    )


def known_sentence(net: NetworkRecord) -> str:
    """Empty if there are no links, or the data is not genes."""
    names, links = net.names, len(net.linked.a)
    if not names.are_genes or not links:
        return ""
    known, chance = int(known_links(net).sum()), links * known_share(names.known)
    human = "human " if names.known.through_orthologues else ""
    source = "STRING, through orthologues" if human else "STRING"
    by_chance = "fewer than one" if chance < 1 else f"about {chance:,.0f}"
    return (
        f"{known:,} of {count(links, 'link')} {'is a' if known == 1 else 'are'} known "
        f"{human}protein interaction{'' if known == 1 else 's'} ({source}); chance would give "
        f"{by_chance} among these genes."
    )


def caution_sentence(net: NetworkRecord) -> str:
    doubtful = int((link_cautions(net) != "").sum())
    if not doubtful:
        return ""
    return (
        f"{count(doubtful, 'link')} may come from something other than regulation, such as two "
        "genes that lie side by side."
    )


def knowledge_sentence(net: NetworkRecord, gene_a: str, gene_b: str) -> str:
    if not net.names.are_genes:
        return ""
    genes = net.names.known
    a, b = np.array([[net.data.index(gene_a)], [net.data.index(gene_b)]])
    (caution,) = cautions(genes, a, b)
    if are_known(genes, a, b)[0]:
        proteins = "their human orthologues" if genes.through_orthologues else "the two proteins"
        known = f"Known: STRING lists {proteins} as interacting physically."
    else:
        known = (
            "Not among STRING's physical interactions, like most links. That makes it neither false"
            " nor new."
        )
    return f"{known} Caution: {caution}." if caution else known
