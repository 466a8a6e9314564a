"""What the built-in knowledge and a replication say about the links."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from thp_core.knowledge.cautions import cautions
from thp_core.knowledge.interactions import are_known, known_share
from thp_core.network.tables import ALL_ROWS, edge_table
from thp_core.support.arrays import Ints, Mask
from thp_core.support.wording import count

if TYPE_CHECKING:
    from thp_core.network.linked import LinkedGenes


def annotated(net: "LinkedGenes", rows: Ints | slice = ALL_ROWS) -> pd.DataFrame:
    symbols = np.array(
        [symbol or None for symbol in net.fit.data.names.known.facts["symbol"]], dtype=object
    )
    table = edge_table(net, rows).assign(
        symbol_a=symbols[net.linked.a[rows]],
        symbol_b=symbols[net.linked.b[rows]],
        known=known_links(net)[rows],
        caution=link_cautions(net)[rows],
    )
    return table.assign(**verdict_column(net, rows))


def verdict_column(net: "LinkedGenes", rows: Ints | slice = ALL_ROWS) -> dict[str, np.ndarray]:
    """The column `replication`, once there is one."""
    found = net.additions.replication
    return {"replication": found.verdicts(net.linked.a[rows], net.linked.b[rows])} if found else {}


def known_links(net: "LinkedGenes") -> Mask:
    return net.once(
        "known", lambda: are_known(net.fit.data.names.known, net.linked.a, net.linked.b)
    )


def link_cautions(net: "LinkedGenes") -> np.ndarray:
    genes = net.fit.data.names.known
    return net.once(
        "cautions", lambda: np.array(cautions(genes, net.linked.a, net.linked.b), dtype=object)
    )


def known_sentence(net: "LinkedGenes") -> str:
    """Empty if there are no links, or the data is not genes."""
    names, links = net.fit.data.names, len(net.linked.a)
    if not names.are_genes or not links:
        return ""
    known, chance = int(known_links(net).sum()), links * known_share(names.known)
    human = "human " if names.known.species == "mouse" else ""
    by_chance = "fewer than one" if chance < 1 else f"about {chance:,.0f}"
    return (
        f"{known:,} of {count(links, 'link')} {'is a' if known == 1 else 'are'} known "
        f"{human}protein interaction{'' if known == 1 else 's'} (STRING); chance would give "
        f"{by_chance} among these genes."
    )


def caution_sentence(net: "LinkedGenes") -> str:
    doubtful = int((link_cautions(net) != "").sum())
    return f"{count(doubtful, 'link')} may have a duller cause than regulation." if doubtful else ""


def pair_sentence(net: "LinkedGenes", gene_a: str, gene_b: str) -> str:
    """Whether any pair was replicated, and what is known about it.

    Empty if there is nothing to say.
    """
    return f"{_replication_sentence(net, gene_a, gene_b)} {_knowledge_sentence(net, gene_a, gene_b)}".strip()


def _replication_sentence(net: "LinkedGenes", gene_a: str, gene_b: str) -> str:
    if (found := net.additions.replication) is None:
        return ""
    a, b = map(net.fit.data.index, (gene_a, gene_b))
    is_link = net.linked.rows_of(a, b).size > 0
    missed = (
        "Not tested for replication, as the first half of the samples alone does not give this "
        "link."
    )
    return found.sentence(a, b) or (missed if is_link else "")


def _knowledge_sentence(net: "LinkedGenes", gene_a: str, gene_b: str) -> str:
    data = net.fit.data
    if not data.names.are_genes:
        return ""
    a, b = np.array([[data.index(gene_a)], [data.index(gene_b)]])
    (caution,) = cautions(data.names.known, a, b)
    if are_known(data.names.known, a, b)[0]:
        known = "Known: STRING lists the two proteins as interacting physically."
    else:
        known = (
            "Not among STRING's physical interactions, like most links. That makes it neither false"
            " nor new."
        )
    return f"{known} Caution: {caution}." if caution else known
