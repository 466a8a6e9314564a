"""The notices that several readers and steps give."""

from typing import Any

from thp_core.data.notice import FACTORS, Notice
from thp_core.support.wording import count, some


def change(kind: str, clause: str, examples: str = "", advice: str = "", **facts: Any) -> Notice:
    """Returns the notice of a change to the data. `clause` also serves in the methods.

    `advice` is a further sentence, such as how to undo the change.

    >>> print(change("genes_set_aside", "set aside 2 genes", "A, B"))
    Set aside 2 genes: A, B.
    """
    sentence = clause[0].upper() + clause[1:] + (f": {examples}." if examples else ".")
    return Notice(kind, f"{sentence} {advice}".strip(), facts, clause=clause)


def table_read(
    file: str, shape: tuple[int, ...], reason: str, genes_in: str = "rows", place: str = ""
) -> Notice:
    """`shape` is (samples, genes). `place` names the part of the file that was read, if any."""
    sizes = f"{count(shape[0], 'sample')} and {count(shape[1], 'gene')}"
    sentence = f"Read {sizes} from {place or file}, with genes in {genes_in} ({reason})."
    return Notice("table_read", sentence, {"file": file, "genes_in": genes_in, "reason": reason})


def labels_disagree(file: str, columns: list[str], ids: list[str]) -> Notice:
    sentence = (
        f"these ids have rows in {file} that disagree on {some(columns)}, so they have no value "
        f"there: {some(ids)}."
    )
    return Notice("labels_disagree", sentence, {"ids": ids}, warning=True)


def unmatched(sheet: str, samples: list[str], rows: list[int | None]) -> list[Notice]:
    """Warns of the samples that have no row in a sheet of labels."""
    absent = [sample for sample, row in zip(samples, rows, strict=True) if row is None]
    if not absent:
        return []
    sentence = f"{count(len(absent), 'sample')} got no labels from {sheet}: {some(absent)}."
    return [Notice("samples_unmatched", sentence, {"samples": absent}, warning=True)]


def cells_read(column: str, changes: list[str]) -> list[Notice]:
    """What was not taken as it is written, in a column about the samples."""
    if not changes:
        return []
    told = " and ".join(changes)
    facts, clause = {"column": column}, f"{told} in the column {column}"
    return [Notice("cells_read", f"In the column {column}, {told}.", facts, clause=clause)]


def factors_read(name: str, levels: dict[str, list[str]]) -> list[Notice]:
    """Keeps the order of the `levels` of each column that a table of samples marks as a factor."""
    if not levels:
        return []
    sentence = f"Kept the order that {name} gives to the categories of {some(levels)}."
    return [Notice(FACTORS, sentence, {"levels": levels})]
