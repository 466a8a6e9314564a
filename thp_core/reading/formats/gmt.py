"""GMT gene sets: on each line a name, a description and the genes, separated by tabs."""

from typing import NoReturn

from thp_core.data.source import Source
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.formats.delimited import lines
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.reading.roles.vocabulary import made_distinct
from thp_core.support.errors import DataError


def is_gmt(source: Source) -> bool:
    return source.name.lower().removesuffix(".gz").endswith(".gmt")


def refuse_as_data(source: Source, *_: object) -> NoReturn:
    raise NotAMatrix(
        f"{source.name} is a GMT file of gene sets, not an expression matrix. Load expression "
        "values first; the sets can then choose genes or test for enrichment."
    )


def read_gmt(source: Source) -> dict[str, list[str]]:
    text = lines(source, None)
    rows = [[cell.strip().strip('"') for cell in line.split("\t")] for line in text if line.strip()]
    sets = [row for row in rows if len(row) > 2 and not row[0].startswith("#")]
    if not sets or all(looks_numeric(row[2]) and "." in row[2] for row in sets[1:] or sets):
        raise DataError(
            f"{source.name} is not a GMT file. Each line needs a set's name, a description and its "
            "genes, separated by tabs. Such files come from MSigDB, Enrichr or WikiPathways."
        )
    # Enrichr adds a weight.
    members = ([gene.removesuffix(",1.0") for gene in row[2:] if gene] for row in sets)
    titles = made_distinct([row[0] for row in sets])
    return {title: list(dict.fromkeys(genes)) for title, genes in zip(titles, members, strict=True)}
