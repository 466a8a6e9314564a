"""Brings the sections of an earlier format into today's shape. No result is changed.

Where a file holds only a question, its answer is worked out here, once, as it was.
"""

import re
from dataclasses import asdict

from scipy import linalg

from thp_core.analyses.levels.words import LIMITS_LEVELS
from thp_core.data.dataset import DataRecord
from thp_core.data.notice import Notice
from thp_core.data.recipe import INDEPENDENT, NUMBER
from thp_core.data.saved import to_dataset
from thp_core.export.saved.earlier_levels import answer_levels
from thp_core.export.saved.earlier_links import answer_format_1, settle_fit
from thp_core.export.saved.earlier_names import name_modules
from thp_core.knowledge.set_collections import GO
from thp_core.preparing.covariates import as_quantity
from thp_core.support.sections import Section, strings

CORRECTED_TEST = "That p-value was saved from a test that has since been corrected."
EARLIER_FILE = Notice(
    "earlier_file",
    "An earlier THP Explorer saved this analysis, and its results are shown as saved. Whatever you "
    "ask now uses today's methods, on the values that the file holds. Genes and groups that were "
    "set aside are not in it: to prepare the data in today's way, load the original files again.",
)
BY_TOTALS = Notice(
    "earlier_division",
    "the saved counts were divided by their totals, which links genes when a few dominate them. "
    "Load the original files again to divide by size factors.",
    warning=True,
)
SECOND_COHORT = Notice(
    "earlier_division",
    "An earlier release prepared the second cohort. To repeat that, load it with "
    'normalise="total" if it holds counts, and with normalise="none" if not.',
)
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
        saved["early_naming"] = True
    if saved["version"] <= 3:
        _from_version_3(saved)


def _from_version_3(saved: Section) -> None:
    """Its fits had a revision of the maths, and it kept neither modules' names nor levels."""
    analyses = saved["analyses"]
    for section in (saved, analyses.get("replication")):
        if section and section["preparation"]:
            _name_earlier_defaults(section["preparation"])
    saved["network_groups"] = [group["name"] for group in saved["groups"]]
    if "filled" in saved:  # it marked the gaps among the network's genes, with no second copy
        saved["cleaned"] = {key: saved[key] for key in ("genes", "file_ids", "look_up_names")}
        saved["cleaned"]["groups"] = [
            {"values": group["values"].copy(), **gaps}
            for group, gaps in zip(saved["groups"], saved["filled"], strict=True)
        ]
    if "carried_map" in saved:
        saved["view"]["earlier"] = saved.pop("carried_map")
    _keep_straight_lines(saved)
    data = to_dataset(saved)
    name_modules(saved, data)
    if "levels" in analyses:
        answer_levels(analyses["levels"], data)

    checks = analyses.get("checks", {})
    if "p_value_histogram" in checks:
        analyses["p_value_histogram"] = checks.pop("p_value_histogram")

    tests = [saved]
    if "differences" in analyses:
        differences = analyses["differences"]
        genes = differences["genes"]  # format 2 kept the overall test among them
        differences |= {"p_value": genes.get("overall", genes)["p_value"], "caveat": CORRECTED_TEST}
        if "fit" in differences:
            settle_fit(differences, [differences], data)
        else:
            tests.append(differences)
    if "fit" in saved:
        settle_fit(saved, tests, data)

    notes = [EARLIER_FILE, *_shortcomings(data)]
    saved["notices"] += [asdict(note) for note in notes]
    if "levels" in analyses:
        limits = [note.sentence for note in notes if note.kind == LIMITS_LEVELS]
        analyses["levels"]["notices"] += limits
    if data.covariates and not data.pooled_covariates:
        centred = [x["covariates"] - x["covariates"].mean(axis=0) for x in saved["groups"]]
        name = "the covariates within each group"
        saved["pooled_covariates"] = [{"name": name, "columns": linalg.block_diag(*centred)}]


def _name_earlier_defaults(preparation: Section) -> None:
    """The recipe has to say what was done, where leaving it out now means something else."""
    preparation.setdefault("subject", INDEPENDENT)
    preparation.setdefault("drop_controls", False)
    if "transform" in preparation:  # which decided the division too
        by_totals = preparation["transform"] == "log2-cpm"
        preparation.setdefault("normalise", "total" if by_totals else "none")


def _keep_straight_lines(saved: Section) -> None:
    """A covariate of numbers was a number however often they repeated, so the recipe says so."""
    preparation, annotations = saved["preparation"] or {}, saved.get("annotations", {})
    for name in preparation.get("covariates", []):
        if name in annotations and as_quantity(name, annotations[name]) is not None:
            preparation.setdefault("column_types", {})[name] = NUMBER


def _shortcomings(data: DataRecord) -> list[Notice]:
    """Where loading the original files again would do better than the saved values."""
    kinds, limits = {note.kind for note in data.notes}, []
    if data.whole is None and kinds & {"most_variable_kept", "listed_genes_kept"}:
        limits.append("Levels cover only the analysed genes, as the saved file holds no others.")
    if data.whole is None and "values_filled" in kinds:
        limits.append("Filled gaps count as values in levels, as the file does not mark them.")
    if data.covariates and not data.pooled_covariates:
        limits.append(
            "The file holds its covariates group by group, so a difference in level between the "
            "groups may be due to them."
        )
    remedy = "Load the original files again to mend that."
    notes = [Notice(LIMITS_LEVELS, f"{limit} {remedy}") for limit in limits]
    for note in data.notes:
        if note.kind != "normalised" and note.facts.get("normalise") == "total":
            notes.append(BY_TOTALS)
    return notes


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
        replication["notices"].append(asdict(SECOND_COHORT))


def _left_to_auto(preparation: Section | None) -> bool:
    """The examples come out the same, and a named transform is dealt with later."""
    return bool(preparation and "files" in preparation and "transform" not in preparation)


def _from_version_1(saved: Section) -> None:
    """It kept notices as sentences, and no results."""
    for section in (saved, saved["fit"]):
        section["notices"] = [asdict(_notice(sentence)) for sentence in strings(section["notices"])]
    saved["fit"]["revision"] = 1
    answer_format_1(saved, to_dataset(saved))


def _notice(text: str) -> Notice:
    sentence = text.removeprefix(WARNING)
    clause = sentence[:1].lower() + sentence[1:]
    for aside in ASIDES:
        clause = clause.removesuffix(aside)
    kind = "saved"
    if clause.startswith("filled"):
        kind = "values_filled"
    elif re.match(r"kept the .*genes", clause):
        kind = "most_variable_kept"
    return Notice(
        kind,
        sentence,
        warning=sentence != text,
        clause=clause if clause.startswith(CHANGES) else "",
    )
