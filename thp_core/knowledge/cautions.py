"""Causes of a link other than regulation, as the two genes' names and places suggest them."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from thp_core.knowledge.identify import ORTHOLOGUE, Genes, without_copy_number

SAME_GENE = "two probes or transcripts of one gene"
SEX = "sex: both follow the sex chromosomes"
SAME_BAND = "same cytogenetic band ({}): copy number can link them"
RELATIVES = "close relatives, whose probes can cross-hybridise"

RODENT_Y = {
    "Ddx3y",
    "Eif2s3y",
    "Kdm5d",
    "Uty",
    "Uba1y",
    "Usp9y",
    "Zfy1",
    "Zfy2",
    "Sry",
}  # only the human table has places
_ON_Y = re.compile(r"Y[pq][\d.]*(-[pq][\d.]+)?")  # not the genes that X and Y share
_BAND = re.compile(r"(\d+|X|Y)[pq]\d[\d.]*")


@dataclass(frozen=True)
class _Gene:
    name: str  # its symbol, or else what the user called it
    symbol: str
    stem: str
    band: str
    on_y: bool


def cautions(genes: Genes, a: NDArray[np.integer], b: NDArray[np.integer]) -> list[str]:
    """For each pair, the reasons for caution with semicolons between; empty if there is none."""
    if genes.species is None:
        return [""] * len(a)
    described = {j: _describe(genes, j) for j in np.union1d(a, b).tolist()}
    return [
        _caution(described[i], described[j]) for i, j in zip(a.tolist(), b.tolist(), strict=True)
    ]


def _describe(genes: Genes, j: int) -> _Gene:
    symbol, band = genes.facts["symbol"][j], genes.facts["band"][j]
    # Symbols such as unc-13, CDC28 and LOC684683 are numbered as found, and not by family.
    by_family = genes.species in ("human", "mouse")
    return _Gene(
        name=symbol or without_copy_number(genes.ids[j]),
        symbol=symbol.upper(),
        stem=_stem(symbol.upper() if by_family else genes.facts[ORTHOLOGUE][j]),
        band=band if _BAND.fullmatch(band) else "",
        on_y=bool(_ON_Y.fullmatch(band))
        or (genes.species in ("mouse", "rat") and symbol in RODENT_Y),
    )


def _stem(symbol: str) -> str:
    """
    >>> [_stem(symbol) for symbol in ("MT1G", "CXCL10", "HLA-B", "C3", "F13")]
    ['MT1', 'CXCL', 'HLA-', 'C3', 'F13']
    """
    stem = symbol.rstrip("0123456789") if symbol[-1:].isdigit() else symbol[:-1]
    return stem if len(stem) >= 2 else symbol


def _caution(first: _Gene, second: _Gene) -> str:
    if first.name and first.name == second.name:
        return SAME_GENE
    pair, reasons = (first, second), []
    if any(gene.on_y for gene in pair) and all(gene.on_y or gene.symbol == "XIST" for gene in pair):
        reasons.append(SEX)
    elif first.band and first.band == second.band:
        reasons.append(SAME_BAND.format(first.band))
    if first.stem and first.stem == second.stem:
        reasons.append(RELATIVES)
    return "; ".join(reasons)
