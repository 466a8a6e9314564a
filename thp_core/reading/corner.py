"""The corner that shows each role, for formats whose roles are fixed."""

from thp_core.reading.matrix import Matrix, as_text
from thp_core.reading.table_layout import (
    GENE_ANNOTATION,
    GENE_NAME,
    MEASUREMENT,
    SAMPLE_ANNOTATION,
    Line,
    RoleGroup,
    TableLayout,
)

SHOWN = 5  # lines of each role: enough to recognise the data
BY_FORMAT = "the format says so"


def corner_of(matrix: Matrix) -> TableLayout:
    """The values as they were read, with genes in rows. The files need not look like this."""
    samples, genes = matrix.samples[:SHOWN], matrix.genes[:SHOWN]
    about_genes, about_samples = list(matrix.gene_info), list(matrix.sample_info)

    columns = [Line("gene", GENE_NAME, BY_FORMAT)]
    columns += [Line(title, GENE_ANNOTATION, BY_FORMAT) for title in about_genes[:SHOWN]]
    columns += [Line(sample, MEASUREMENT, "") for sample in samples]
    rows, cells = [], []
    for title in about_samples[:SHOWN]:
        rows.append(Line(title, SAMPLE_ANNOTATION, BY_FORMAT))
        cells.append([title, *[""] * len(about_genes[:SHOWN]), *matrix.sample_info[title][:SHOWN]])
    for j, gene in enumerate(genes):
        rows.append(Line(gene, MEASUREMENT, ""))
        facts = [matrix.gene_info[title][j] for title in about_genes[:SHOWN]]
        cells.append([gene, *facts, *as_text(matrix.values[:SHOWN, j].astype(float).round(4))])

    findings = [
        RoleGroup("column", GENE_ANNOTATION, BY_FORMAT, about_genes),
        RoleGroup("row", SAMPLE_ANNOTATION, BY_FORMAT, about_samples),
    ]
    findings = [finding for finding in findings if finding.titles]
    return TableLayout("the data as it was read", findings, columns, rows, cells)
