"""What the product tells the user about a step that it took."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

SUBJECTS = "subjects"  # the notice that tells where they came from
FACTORS = "factors"  # the notice that holds their levels, and so saves them with an analysis


@dataclass(frozen=True)
class Notice:
    """Code asks for the kind and the facts. Only people read the sentence.

    Attributes:
        kind: What happened, such as "genes_set_aside".
        sentence: The same, for the user.
        facts: Numbers and names that go with it, as JSON can hold them.
        warning: Whether it calls for attention.
        clause: For a change to the data, the words that follow "we" in a methods paragraph.
    """

    kind: str
    sentence: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    warning: bool = False
    clause: str = ""

    def __str__(self) -> str:
        return f"Warning: {self.sentence}" if self.warning else self.sentence


def why_set_aside(notes: Iterable[Notice]) -> dict[str, str]:
    """For each gene that cleaning took out, the words that follow "the genes"."""
    return {
        gene: note.facts["reason"]
        for note in notes
        if note.kind == "genes_set_aside"
        for gene in note.facts["genes"]
    }


def factor_levels(notes: Iterable[Notice]) -> dict[str, list[str]]:
    """For each column that its file marks as a factor, the levels in their order."""
    levels: dict[str, list[str]] = {}
    for note in notes:
        if note.kind == FACTORS:
            levels |= note.facts["levels"]
    return levels


def found_subjects(notes: Iterable[Notice]) -> str | None:
    """Where subjects were found that the user did not name, as a value of the option."""
    return next((note.facts.get("found") for note in notes if note.kind == SUBJECTS), None)


def sentences(notes: Iterable[Notice]) -> list[str]:
    return [str(note) for note in notes]
