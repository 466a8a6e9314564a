"""Format version 1 kept notices as sentences, and no results: its maths gives those again on
opening.
"""

from dataclasses import asdict

from thp_core.data.notice import Notice
from thp_core.export.saved.archive import Section, strings
from thp_core.network.modules import PLAIN

WARNING = "Warning: "
CHANGES = (
    "left out",
    "merged",
    "set ",
    "transformed",
    "treated",
    "filled",
    "named",
    "kept",
    "adjusted",
)
ASIDES = (
    " Zeros stay zero.",
    " To keep their samples, merge them with another group.",
    ", as chosen.",
    ".",
)


def migrate(saved: Section) -> None:
    for section in (saved, saved["fit"]):
        section["notices"] = [asdict(_notice(sentence)) for sentence in strings(section["notices"])]
    saved["fit"]["revision"] = 1
    saved["modules"] = {"rule": asdict(PLAIN)}


def _notice(text: str) -> Notice:
    sentence = text.removeprefix(WARNING)
    clause = sentence[:1].lower() + sentence[1:]
    for aside in ASIDES:
        clause = clause.removesuffix(aside)
    return Notice(
        "saved",
        sentence,
        warning=sentence != text,
        clause=clause if clause.startswith(CHANGES) else "",
    )
