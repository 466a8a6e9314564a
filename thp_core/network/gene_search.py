"""From what a user types to genes of the data, with a reason for each that is not there."""

import re
from dataclasses import dataclass, field

from thp_core.data.dataset import DataRecord
from thp_core.knowledge.gene_names import names_of
from thp_core.knowledge.identify import identify
from thp_core.support.wording import shorten, some

MOST_SUGGESTIONS = 12


@dataclass(frozen=True)
class Found:
    genes: tuple[str, ...] = ()
    remarks: list[str] = field(default_factory=list)
    suggestions: tuple[str, ...] = ()


def find_genes(data: DataRecord, text: str) -> Found:
    """One gene by symbol, id or name; or a list of them; or else the genes whose name contains the
    text.
    """
    text = text.strip()
    if genes := _look_up(data, text):
        return Found(tuple(genes))
    words = list(dict.fromkeys(filter(None, re.split(r"[,;\s]+", text))))
    found = {word: _look_up(data, word) for word in words}
    absent = [word for word in words if not found[word]]
    suggestions = _containing(data, text)
    if suggestions or len(absent) == len(words):
        is_gene = len(words) == 1 and identify(words).matched
        return Found(
            (), _why_absent(data, words) if is_gene or not suggestions else [], suggestions
        )
    genes = [gene for word in words for gene in found[word]]
    return Found(tuple(dict.fromkeys(genes)), _why_absent(data, absent))


def _look_up(data: DataRecord, word: str) -> list[str]:
    names = names_of(data)
    places = [data.index(word)] if word in names.label_of else names.find(word)
    if not places and names.are_genes and (symbol := identify([word]).facts["symbol"][0]):
        places = names.find(symbol)  # by an earlier symbol, or an id of another kind
    return [data.genes[j] for j in places]


def _containing(data: DataRecord, text: str) -> tuple[str, ...]:
    names, wanted = names_of(data), text.casefold()
    about = zip(data.genes, names.labels, names.full_names, strict=True)
    hits = sorted(
        (label, gene)
        for gene, label, name in about
        if wanted in f"{gene} {label} {name}".casefold()
    )
    starting = [gene for label, gene in hits if label.casefold().startswith(wanted)]
    others = [gene for label, gene in hits if not label.casefold().startswith(wanted)]
    return tuple((starting + others)[:MOST_SUGGESTIONS])


def _why_absent(data: DataRecord, words: list[str]) -> list[str]:
    set_aside = {
        gene.casefold(): note.facts["reason"]
        for note in data.notes
        if note.kind == "genes_set_aside"
        for gene in note.facts["genes"]
    }
    remarks = [
        f"{shorten(word)} was set aside, among the genes {set_aside[word.casefold()]}."
        for word in words
        if word.casefold() in set_aside
    ]
    if unknown := [word for word in words if word.casefold() not in set_aside]:
        chosen = any(
            note.kind in ("most_variable_kept", "listed_genes_kept") for note in data.notes
        )
        why = (
            "Only some genes of your file were chosen, on the Data page."
            if chosen
            else "No gene here has such a name."
        )
        remarks.append(
            f"Not among the {len(data.genes):,} analysed genes: {some(unknown, 10)}. {why}"
        )
    return remarks
