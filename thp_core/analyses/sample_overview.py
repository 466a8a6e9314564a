"""The principal components of the samples, and what the groups coincide with, as an analysis."""

from thp_core.analyses.analysis import Analysis, Finding, ResultTable, Script
from thp_core.data.components import Components, principal_components
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.network.network import NetworkRecord
from thp_core.preparing.annotations import COINCIDING
from thp_core.support.wording import some


def _coincidence(data: DataRecord) -> list[str]:
    return [
        f"The groups coincide with {some(note.facts['columns'], 20)} in the sample annotations, "
        "so their effects cannot be told apart."
        for note in data.notes
        if note.kind == COINCIDING
    ]


class SampleOverview(Analysis[Components]):
    name = "components"
    needs_network = False
    tables = (
        ResultTable(
            "components",
            "Principal components",
            "Each sample's place on the first principal components.",
            lambda _, components: components.table(),
            in_report=False,
        ),
    )

    def result(self, net: NetworkRecord) -> Components:
        return principal_components(net.data)

    def findings(self, net: NetworkRecord, result: Components) -> list[Finding]:
        held = (
            f"The first two principal components hold {result.shares[:2].sum():.0%} of the "
            f"variance of {_genes_used(net.data, result)}."
        )
        sentence = " ".join([held, *_coincidence(net.data)])
        explanation = "Each point is a sample. Samples that lie close have similar values."
        return [Finding("The samples at a glance", sentence, explanation, "components")]

    def methods(self, net: NetworkRecord, result: Components) -> list[str]:
        computed = (
            f"Principal components of the samples were computed from "
            f"{_genes_used(net.data, result)}, centred and not scaled."
        )
        return [computed, *_coincidence(net.data)]

    def script(self, net: NetworkRecord, result: Components) -> Script:
        return Script(["components = data.components()"])


def _genes_used(data: DataRecord, components: Components) -> str:
    genes = len(every_gene(data).genes)
    if components.genes < genes:
        return f"the {components.genes:,} most variable of {genes:,} genes"
    return f"all {genes:,} genes"


SAMPLE_OVERVIEW = SampleOverview()
