"""What the built-in knowledge says about the genes and their links, as an analysis."""

from thp_core.analyses.analysis import Analysis, Finding, Table, filled
from thp_core.knowledge.gene_names import GeneNames
from thp_core.knowledge.store import CREDITS
from thp_core.network.annotation import caution_sentence, known_links, known_sentence
from thp_core.network.network import NetworkRecord
from thp_core.support.wording import count


class KnownInteractions(Analysis[GeneNames]):
    name = "known_interactions"
    tables = (
        Table(
            "gene_info",
            "Gene names",
            "The symbol and the full name of every analysed gene.",
            lambda _, names: filled(names.table()) if names.are_genes else None,
            in_report=False,
        ),
    )

    def result(self, net: NetworkRecord) -> GeneNames:
        return net.names

    def findings(self, net: NetworkRecord, result: GeneNames) -> list[Finding]:
        if not (sentence := known_sentence(net)):
            return []
        caveat = "A link that is not in a database is neither false nor new."
        return [
            Finding("Known interactions", sentence, f"{caution_sentence(net)} {caveat}".strip())
        ]

    def methods(self, net: NetworkRecord, result: GeneNames) -> list[str]:
        if not result.are_genes or not len(net.linked.a):
            return []
        if result.known.species == "mouse":
            source = (
                f"{CREDITS['mouse']}, and matched to human genes by the orthologues of "
                f"{CREDITS['human']} or by symbol"
            )
        else:
            source = f"{CREDITS['human']}, and placed in cytogenetic bands by {CREDITS['bands']}"
        listed = int(known_links(net).sum())
        return [
            f"{count(result.known.matched, 'gene')} were identified in {source}.",
            f"Links were compared with {CREDITS['interactions']}, which lists {listed:,} of them.",
        ]


KNOWN_INTERACTIONS = KnownInteractions()
