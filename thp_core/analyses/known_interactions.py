"""What the built-in knowledge says about the genes and their links, as an analysis."""

from thp_core.analyses.analysis import Analysis, Finding, ResultTable, filled
from thp_core.data.dataset import DataRecord
from thp_core.knowledge.identify import AFFYMETRIX, ENTREZ
from thp_core.knowledge.store import CREDITS
from thp_core.network.annotation import caution_sentence, known_links, known_sentence
from thp_core.network.network import NetworkRecord
from thp_core.support.wording import count


class KnownInteractions(Analysis[DataRecord]):
    name = "known_interactions"
    tables = (
        ResultTable(
            "gene_info",
            "Gene names",
            "The symbol and the full name of every analysed gene.",
            lambda net, _: filled(net.names.table()) if net.names.are_genes else None,
            in_report=False,
        ),
    )

    def result(self, net: NetworkRecord) -> DataRecord:
        """Not yet the names: looking them up loads tables that the plain links do not need."""
        return net.data

    def findings(self, net: NetworkRecord, result: DataRecord) -> list[Finding]:
        if not (sentence := known_sentence(net)):
            return []
        caveat = "A link that is not in a database is neither false nor new."
        return [
            Finding("Known interactions", sentence, f"{caution_sentence(net)} {caveat}".strip())
        ]

    def methods(self, net: NetworkRecord, result: DataRecord) -> list[str]:
        if not net.names.are_genes or not len(net.linked.a):
            return []
        if net.names.known.species == "mouse":
            source = (
                f"{CREDITS['mouse']}, and matched to human genes by the orthologues of "
                f"{CREDITS['human']} or by symbol"
            )
            if net.names.known.kind == ENTREZ:
                source += f", after matching Entrez ids to symbols by {CREDITS['orthologues']}"
        elif net.names.known.through_orthologues:
            source = f"{CREDITS['orthologues']}, which gave each one's human orthologue"
        else:
            source = f"{CREDITS['human']}, and placed in cytogenetic bands by {CREDITS['bands']}"
        if net.names.known.kind == AFFYMETRIX:
            source += f", after matching probe sets to genes by {CREDITS['affymetrix']}"
        listed = int(known_links(net).sum())
        identified = f"{count(net.names.known.matched, 'gene')} were identified in {source}."
        if net.names.known.through_orthologues:
            identified += (
                f" They were taken as {net.names.known.species} genes, and human interactions and "
                "gene sets were applied to them through their orthologues."
            )
        return [
            identified,
            f"Links were compared with {CREDITS['interactions']}, which lists {listed:,} of them.",
        ]


KNOWN_INTERACTIONS = KnownInteractions()
