"""From what a user types to genes of the data, with a reason for each that is not there."""

import re
from dataclasses import dataclass, field

from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.notice import why_set_aside
from thp_core.knowledge.gene_names import GeneNames, names_of
from thp_core.knowledge.identify import identify, symbol_of
from thp_core.support.wording import shorten, some

MOST_SUGGESTIONS = 12


@dataclass(frozen=True)
class Found:
    genes: tuple[str, ...] = ()
    remarks: list[str] = field(default_factory=list)
    suggestions: tuple[str, ...] = ()
    to_add: tuple[str, ...] = ()  # as typed: cleaned genes that are not analysed
    text: str = ""  # what was searched for
    is_pair: bool = False  # two names, of one gene each; not one name with two probes


def find_genes(data: DataRecord, text: str) -> Found:
    """One gene by symbol, id or name; or a list of them; or else the genes whose name contains the
    text.
    """
    text = text.strip()
    if genes := _look_up(data, text):
        return Found(tuple(genes), _several_rows({text: genes}), text=text)
    whole = every_gene(data)
    words = list(dict.fromkeys(filter(None, re.split(r"[,;\s]+", text))))
    if _look_up(whole, text):
        words = [text]
    unusable = why_set_aside(data.notes).keys()
    found = {word: _look_up(data, word) for word in words}
    to_add = tuple(word for word in words if not found[word] and _look_up(whole, word) - unusable)
    absent = [word for word in words if not found[word] and word not in to_add]
    remarks = _why_absent(data, absent)
    if to_add:
        where = f"In your data, but not among the {len(data.genes):,} analysed genes"
        remarks.insert(0, f"{where}: {some(to_add, 10)}.")
    if suggestions := _containing(data, text)[:MOST_SUGGESTIONS]:
        species = names_of(data).known.species or "human"
        is_gene = len(words) == 1 and (to_add or symbol_of(text, species))
        return Found((), remarks if is_gene else [], suggestions, to_add, text)
    listed = tuple(dict.fromkeys(gene for word in words for gene in found[word]))
    several = _several_rows(found)
    is_pair = len(listed) == 2 and not several
    return Found(listed, remarks + several, (), to_add, text, is_pair)


def _several_rows(found: dict[str, list[str]]) -> list[str]:
    """A remark on the names that mean more than one row of the data, if there are any."""
    names = [name for name, genes in found.items() if len(genes) > 1]
    if not names:
        return []
    return [f"Measured more than once, as by several probes: {some(names, 10)}. All are marked."]


def all_matching(data: DataRecord, text: str) -> set[str]:
    """For filtering a table: the genes of a list, or all whose names contain the text."""
    return {*find_genes(data, text).genes, *_containing(data, text.strip())}


def _look_up(data: DataRecord, word: str) -> list[str]:
    return [data.genes[j] for j in names_of(data).look_up(word)]


def _containing(data: DataRecord, text: str) -> tuple[str, ...]:
    """The genes whose id, label or name contains the text; first those that start with it."""
    names, wanted = names_of(data), text.casefold()
    about = zip(data.genes, names.labels, names.known.facts["name"], strict=True)
    hits = sorted(
        (label, gene)
        for gene, label, name in about
        if wanted in f"{gene} {label} {name}".casefold()
    )
    starting = [gene for label, gene in hits if label.casefold().startswith(wanted)]
    others = [gene for label, gene in hits if not label.casefold().startswith(wanted)]
    return tuple(starting + others)


def _why_absent(data: DataRecord, words: list[str]) -> list[str]:
    if not words:
        return []
    reasons = why_set_aside(data.notes)
    set_aside = GeneNames(list(reasons), [], identify(list(reasons), names_of(data).known.species))
    remarks, unknown = [], []
    for word in words:
        if places := set_aside.look_up(word):
            reason = reasons[set_aside.genes[places[0]]]
            remarks.append(f"{shorten(word)} was set aside, among the genes {reason}.")
        else:
            unknown.append(word)
    if unknown:
        remarks.append(
            f"Not among the {len(data.genes):,} analysed genes: {some(unknown, 10)}. "
            f"{_why_unknown(data)}"
        )
    return remarks


def _why_unknown(data: DataRecord) -> str:
    kinds = {note.kind for note in data.notes}
    if "probes_unknown" in kinds:
        return "These probes have no symbols yet. The Data page takes a table of them."
    if data.whole is None and kinds & {"most_variable_kept", "listed_genes_kept"}:
        return "This saved analysis holds only the chosen genes. Load its files to add others."
    return "No gene of your data has such a name."
