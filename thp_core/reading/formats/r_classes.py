"""Where the classes of Bioconductor and Seurat keep their values, labels and gene annotation.

An object is known by its slots and not by the name of its class, so subclasses are read too.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from thp_core.reading.cells.stored_rows import as_floats
from thp_core.reading.formats.r_objects import attributes, classes, entries, kind, slot, strings
from thp_core.reading.formats.r_tables import cells, dimnames, shape
from thp_core.reading.roles import measures
from thp_core.support.arrays import Floats

LENGTH_SCALED = "counts scaled for length"


class Layer(NamedTuple):
    """A matrix of genes by samples, with the names that the object around it gives them."""

    values: Any
    genes: Sequence[str] = ()
    samples: Sequence[str] = ()


class Assay(NamedTuple):
    layers: list[Layer]  # several where Seurat has split the cells
    gene_table: Any = None
    gene_table_names: Sequence[str] = ()  # of its rows, where the table does not hold them itself


class Experiment(NamedTuple):
    of_class: str
    assays: dict[str, Assay]  # by the name that `measure` takes; the first is the default
    sample_table: Any
    identities: Any = None  # Seurat's current grouping of the cells


def experiment(item: Any) -> Experiment | None:
    slots = attributes(item)
    of_class = next(iter(classes(item)), "list")
    if "assays" in slots and "colData" in slots:
        return Experiment(of_class, _summarized_assays(item), slots["colData"])
    if "assayData" in slots and "phenoData" in slots:
        return Experiment(of_class, _expression_set_assays(item), slot(item, "phenoData", "data"))
    if "meta.data" in slots and "assays" in slots:
        return Experiment(
            of_class, _seurat_assays(item), slots["meta.data"], slots.get("active.ident")
        )
    if "meta.data" in slots and "raw.data" in slots:  # Seurat 2, whose raw.data has dropped cells
        assays = _filled_slots(item, ("data", "raw.data", "scale.data"))
        return Experiment(of_class, assays, slots["meta.data"], slots.get("ident"))
    if kind(item) == "VEC" and "data.frame" not in classes(item):
        return _list_experiment(of_class, entries(item))
    return None


def _summarized_assays(item: Any) -> dict[str, Assay]:
    ranges = slot(item, "rowRanges") or slot(item, "rowData")  # the latter until 2015
    genes = (
        strings(slot(item, "NAMES"))
        or strings(slot(ranges, "partitioning", "NAMES"))
        or strings(slot(ranges, "ranges", "NAMES"))
    )
    samples = cells(slot(item, "colData", "rownames"))
    gene_table = slot(ranges or item, "elementMetadata")
    held = _assay_list(slot(item, "assays"))
    scaled = _scaled_for_length(held, entries(slot(item, "metadata")))
    assays = {}
    for title, values in (scaled | held).items():
        assays[title] = Assay([Layer(values, genes, samples)], gene_table, genes)
    return _usual_first(assays)


def _assay_list(holder: Any) -> dict[str, Any]:
    """Each version of SummarizedExperiment wraps the list in its own way."""
    for wrapper in ("data", "listData", ".xData", "envir"):
        if inner := slot(holder, wrapper):
            return _assay_list(inner)
    held = entries(holder)
    if kind(holder) == "ENV" and (field := held.get(".->data") or held.get("data")):
        return _assay_list(field)
    return held


def _expression_set_assays(item: Any) -> dict[str, Assay]:
    gene_table = slot(item, "featureData", "data")
    genes = strings(slot(gene_table, "row.names"))
    samples = strings(slot(item, "phenoData", "data", "row.names"))
    assays = {}
    for title, values in sorted(entries(slot(item, "assayData")).items()):
        assays[title] = Assay([Layer(values, genes, samples)], gene_table)
    return _usual_first(assays)


def _list_experiment(of_class: str, held: dict[str, Any]) -> Experiment | None:
    """edgeR's DGEList, limma's EList and MAList, and what tximport returns."""
    main = next((title for title in ("counts", "E", "M") if title in held), None)
    if main is None or (of_class == "list" and "countsFromAbundance" not in held):
        return None
    assays = {}
    for title, values in {**_scaled_for_length(held, held), main: held[main], **held}.items():
        if title == main or (shape(values) and shape(values) == shape(held[main])):
            layer = Layer(values, *dimnames(held[main]))
            assays[title] = Assay([layer], held.get("genes"))
    return Experiment(of_class, assays, held.get("samples") or held.get("targets"))


def _scaled_for_length(held: dict[str, Any], about: dict[str, Any]) -> dict[str, Any]:
    """A further assay, where tximport's counts are not yet scaled for length. Otherwise none.

    A gene that switches to a longer transcript gains reads, but no abundance. So the counts become
    abundance times the gene's mean length, at each sample's total (Soneson et al. 2015).
    """
    lengths: Any = held.get("avgTxLength")  # DESeq2 keeps them only if they are still to be used
    if strings(about.get("countsFromAbundance")) == ["no"]:
        lengths = lengths or held.get("length")
    size = shape(held.get("counts"))
    if not size or not all(size):
        return {}
    counts, length = _dense(held["counts"], size), _dense(lengths, size)
    if counts is None or length is None:
        return {}
    abundance = _dense(held.get("abundance"), size)
    if abundance is None:
        abundance = np.divide(counts, length, out=np.zeros(size), where=length > 0)
    scaled = abundance * length.mean(axis=1, keepdims=True)
    totals = np.nansum(scaled, axis=0)
    scaled *= np.nansum(counts, axis=0) / np.where(totals > 0, totals, 1)
    names = held["counts"].attributes
    return {LENGTH_SCALED: replace(lengths, value=scaled.ravel(order="F"), attributes=names)}


def _dense(item: Any, size: tuple[int, int]) -> Floats | None:
    """The numbers of a plain matrix of this size. None for anything else."""
    if kind(item) not in ("INT", "REAL") or shape(item) != size:
        return None
    return as_floats(item.value).reshape(size, order="F")


def _usual_first(assays: dict[str, Assay]) -> dict[str, Assay]:
    def rank(title: str) -> tuple[bool, bool, bool]:
        is_default = title in ("exprs", LENGTH_SCALED)
        return not is_default, not measures.is_counts(title), not measures.is_measure(title)

    return {title: assays[title] for title in sorted(assays, key=rank)}


def _seurat_assays(item: Any) -> dict[str, Assay]:
    """The active assay's layers go by their own names, and the others' as in ADT/counts."""
    held = entries(slot(item, "assays"))
    active = strings(slot(item, "active.assay"))
    assays = {}
    for title in sorted(held, key=lambda title: title not in active):
        if slot(held[title], "layers"):
            layers = _seurat_5_layers(held[title])
        else:
            layers = _filled_slots(held[title], ("counts", "data", "scale.data"))
        for layer, assay in layers.items():
            assays[layer if title in active else f"{title}/{layer}"] = assay
    return assays


def _filled_slots(item: Any, titles: Sequence[str]) -> dict[str, Assay]:
    assays = {}
    for title in titles:
        values = slot(item, title)
        is_empty = kind(values) in ("NILVALUE", "SYM") or 0 in (shape(values) or ())
        if not is_empty:
            assays[title] = Assay([Layer(values)], slot(item, "meta.features"))
    return assays


def _seurat_5_layers(item: Any) -> dict[str, Assay]:
    """Layers that were split by sample, as counts.A and counts.B, are one again."""
    features, barcodes = slot(item, "features"), slot(item, "cells")
    whole = entries(slot(item, "layers"))
    found: dict[str, list[Layer]] = {"counts": [], "data": []}
    for title, values in whole.items():
        stem = title.partition(".")[0]
        is_split = stem in ("counts", "data") and stem not in whole
        layer = Layer(values, _members(features, title), _members(barcodes, title))
        found.setdefault(stem if is_split else title, []).append(layer)
    gene_table, genes = slot(item, "meta.data"), dimnames(features)[0]
    return {title: Assay(layers, gene_table, genes) for title, layers in found.items() if layers}


def _members(table: Any, layer: str) -> list[str]:
    """A layer has no names itself: a logical matrix marks which genes or cells it holds."""
    names, layers = dimnames(table)
    marks = table.value.reshape(shape(table), order="F")[:, layers.index(layer)]
    return [names[i] for i in np.flatnonzero(marks)]
