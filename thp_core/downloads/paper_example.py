"""The paper's own study: its 191 patients and 87 apoptosis genes, from GEO's GSE9891."""

import csv
import logging
from dataclasses import replace

import numpy as np

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.downloads import geo_series, ovarian
from thp_core.knowledge.identify import identify
from thp_core.reading.formats import geo
from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import change
from thp_core.reading.roles.orientation import Hints
from thp_core.support.errors import DataError
from thp_core.support.paths import SAMPLE_DATA
from thp_core.support.wording import some

INSTEAD = "The example 'ovarian' has the same patients, with 32 of the 87 genes."


def cohort(size: str) -> Matrix:
    """Returns every probe of the 87 genes, each under its gene's symbol, in the paper's groups.

    The `size` of the download is said first, unless that is in the cache.
    """
    if not geo_series.is_downloaded(geo.TOTHILL_SERIES):
        logging.getLogger(__name__).warning("This example downloads %s, once.", size)
    groups = ovarian.paper_groups()
    try:
        series = geo_series.read_series(geo.TOTHILL_SERIES, Recipe(), Hints())
    except DataError as error:
        raise DataError(f"{error} {INSTEAD}") from error

    titles = series.sample_info.get(geo.TITLE, [])
    patients = [f"X{title.removeprefix('X')}" for title in titles]
    unmatched = [patient for patient in groups if patients.count(patient) != 1]
    _require_none(unmatched, len(groups), "patients are not the title of exactly one sample")
    matrix = replace(
        _listed_probes(series),
        sample_info={"subtype": [groups.get(patient, "") for patient in patients]},
        notices=[notice for notice in series.notices if notice.kind == "geo_series"],
    )
    matrix = matrix.with_samples(np.flatnonzero(matrix.sample_info["subtype"]))
    clause = f"kept the {len(matrix.genes)} probes of the 87 genes of KEGG's apoptosis pathway"
    labelled = Notice("origin", "The subtypes are Tothill et al.'s, joined by the samples' titles.")
    return matrix.noting(labelled, ovarian.PAPER_COHORT, change("listed_genes_kept", clause))


def _listed_probes(series: Matrix) -> Matrix:
    """A probe's gene comes from GEO's table of the platform, or else from the built-in one."""
    with (SAMPLE_DATA / "apoptosis_87.csv").open(encoding="utf-8") as text:
        listed = {row["entrez"]: row["symbol"] for row in csv.DictReader(text)}
    found = [""] * len(series.genes)
    for names in (series.genes, *series.gene_info.values()):
        for place, entrez in enumerate(identify(names).facts["entrez"]):
            found[place] = entrez or found[place]
    absent = [symbol for entrez, symbol in listed.items() if entrez not in found]
    _require_none(absent, len(listed), "genes have no probe")
    genes = [listed.get(entrez, "") for entrez in found]
    return replace(series, genes=genes, gene_info={}).with_genes(np.flatnonzero(genes))


def _require_none(lacking: list[str], total: int, fault: str) -> None:
    if lacking:
        raise DataError(
            f"GEO's {geo.TOTHILL_SERIES} does not match the paper's study: {len(lacking)} of its "
            f"{total} {fault} there ({some(lacking)}). {INSTEAD}"
        )
