"""An analysis written down as a paragraph for a paper."""

from thp_core.analyses.declared import results_of
from thp_core.data.dataset import every_gene
from thp_core.data.notice import Notice
from thp_core.network.network import NetworkRecord
from thp_core.support import terms
from thp_core.support.version import __version__
from thp_core.support.wording import count


def methods_paragraph(net: NetworkRecord) -> str:
    data, kind = net.data.study, net.kind
    sizes = "; ".join(f"{group}, n = {n}" for group, n in data.sizes.items())
    genes = data.genes if kind.is_network else every_gene(data).genes
    approach = f", by {kind.approach}" if kind.is_network else ""
    sentences = [
        (
            f"We analysed {len(genes):,} genes in {count(len(data.groups), 'group')} of "
            f"samples ({sizes}; data: {data.title}) with THP Explorer {__version__}{approach}."
        ),
        *_preparation_sentences(net.notes),
        *kind.methods(net.basis, net.settings, net.selection),
    ]
    if kind.is_network:
        found = count(len(net.linked.a), kind.noun)
        sentences.append(f"This gave {found}. Hubs are the genes of highest degree.")
    for analysis, result in results_of(net):
        sentences += analysis.methods(net, result)
    citation = f"\n{terms.CITATION}\n" if net.has_fit else ""
    return " ".join(sentences) + f"\n{citation}"


def _preparation_sentences(notes: list[Notice]) -> list[str]:
    if steps := [note.clause for note in notes if note.clause]:
        return [f"To prepare the data, we {'; '.join(steps)}."]
    return []
