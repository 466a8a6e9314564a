"""Brings the sections of an earlier format into today's shape. No result is changed."""

from dataclasses import asdict

from thp_core.analyses.script_lines import EARLIER_DIVISION
from thp_core.data.notice import Notice
from thp_core.knowledge.set_collections import GO
from thp_core.network.modules import PLAIN
from thp_core.support.sections import Section, strings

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
    if saved["version"] == 1:
        _from_version_1(saved)
    if saved["version"] <= 2:
        _from_version_2(saved)
        _name_the_division(saved)
        saved["early_naming"] = True  # or more genes would be recognised, and modules renamed


def _from_version_2(saved: Section) -> None:
    """It had a section of its own for each analysis, and one for the user's gene sets."""
    names = ("modules", "checks", "differences", "replication")
    saved["analyses"] = analyses = {name: saved.pop(name) for name in names if name in saved}
    gene_sets = saved.pop("gene_sets", {})
    if "naming" in gene_sets:
        analyses["modules"]["naming_sets"] = gene_sets["naming"]
    else:  # the Gene Ontology alone then named the modules
        analyses["modules"]["naming_collection"] = GO
    if "tested" in gene_sets:
        analyses["own_enrichment"] = gene_sets["tested"]


def _name_the_division(saved: Section) -> None:
    """Up to version 2, counts were divided by their totals, and other values never.

    "auto" now means more than that, so the recipe has to say what was done.
    """
    per_million = [note for note in saved["notices"] if "log2(CPM + 1)" in note["clause"]]
    for note in per_million:
        note["facts"] = {**note["facts"], "normalise": "total"}
    if _left_to_auto(saved["preparation"]):
        saved["preparation"]["normalise"] = "total" if per_million else "none"
        if any("not look log-transformed" in note["sentence"] for note in saved["notices"]):
            saved["preparation"]["values"] = "linear"  # they might now be taken for counts

    replication = saved["analyses"].get("replication")
    if replication and _left_to_auto(replication["preparation"]):
        # The file does not tell whether the second cohort held counts.
        replication["notices"].append(asdict(EARLIER_DIVISION))


def _left_to_auto(preparation: Section | None) -> bool:
    """A named transform means what it did, and the examples come out the same."""
    return bool(preparation and "files" in preparation and "transform" not in preparation)


def _from_version_1(saved: Section) -> None:
    """It kept notices as sentences, and no results: its maths gives those again on opening."""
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
