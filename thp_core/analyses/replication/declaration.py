"""Replication, as an analysis."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import pandas as pd

from thp_core.analyses.analysis import (
    Analysis,
    Column,
    CommandFlag,
    Detail,
    Finding,
    ResultTable,
    Script,
    Step,
)
from thp_core.analyses.replication import cohorts
from thp_core.analyses.replication.verdicts import (
    NOT_TESTED,
    REASONS,
    TESTED,
    UNTITLED,
    ReplicationRecord,
    replicate,
)
from thp_core.analyses.script_lines import loading_lines
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import network_part
from thp_core.data.recipe import Recipe
from thp_core.data.saved import to_notes, to_recipe
from thp_core.inference.cost import link_seconds
from thp_core.inference.link_kinds import TESTS, kind_of
from thp_core.inference.settings import Settings
from thp_core.network.network import NetworkRecord
from thp_core.preparing.loading import inspect, load_recipe
from thp_core.support.errors import DataError
from thp_core.support.sections import Section, require, require_positions, require_shares
from thp_core.support.wording import count

LINK_ARRAYS = ("a", "b", "status", "p_value", "q_value")


def _tested_first(_: NetworkRecord, found: ReplicationRecord) -> pd.DataFrame:
    return found.table.sort_values(
        "verdict", key=lambda verdicts: verdicts == NOT_TESTED, kind="stable"
    )


class Replication(Analysis[ReplicationRecord]):
    name = "replication"
    columns_from = Detail.ANNOTATED
    tables = (
        ResultTable(
            "replication",
            "Each link's verdict",
            "Whether each link holds in the second cohort, or the other half.",
            _tested_first,
        ),
    )
    flags = (
        CommandFlag("--replicate", "Test the links in this second cohort.", "FILE"),
        CommandFlag(
            "--replicate-labels", "A label file of the second cohort.", "FILE", multiple=True
        ),
        CommandFlag(
            "--replicate-group", "The column that holds the second cohort's groups.", "COLUMN"
        ),
        CommandFlag(
            "--split-halves", "Find links in half of the samples, and test them in the rest."
        ),
    )

    def findings(self, net: NetworkRecord, result: ReplicationRecord) -> list[Finding]:
        return [Finding("Replication", result.summary)]

    def methods(self, net: NetworkRecord, result: ReplicationRecord) -> list[str]:
        if result.cohort is None:
            where = (
                "links were found in alternate samples of each group, and tested in the other half"
            )
        else:
            title = "" if result.cohort == UNTITLED else f"{result.cohort}; "
            shared = count(result.shared_genes, "shared gene")
            where = f"links were tested in a second cohort ({title}{shared})"
        return [
            (
                f"For replication, {where}, by a one-sided test of their {net.kind.measure} pooled "
                "over its groups, in the direction first seen (Benjamini–Hochberg at 0.05 over "
                "these links; an extension of the paper)."
            ),
            result.summary,
        ]

    def script(self, net: NetworkRecord, result: ReplicationRecord) -> Script:
        if result.cohort is None:
            return Script(["print(net.replicate().summary)"], ["replication.csv"])
        recipe = to_recipe(result.preparation)
        if recipe is None or recipe.is_from_memory:
            lost = "# The second cohort came from memory, and was not kept."
            return Script([f"{lost} Give it to net.replicate here."])
        loading = loading_lines("second", recipe)
        return Script([*loading, "print(net.replicate(second).summary)"], ["replication.csv"])

    def link_columns(self, net: NetworkRecord, result: ReplicationRecord) -> list[Column]:
        verdicts = partial(result.verdicts, net.linked.a, net.linked.b)
        return [Column("replication", Detail.ANNOTATED, verdicts)]

    def to_saved(self, net: NetworkRecord, result: ReplicationRecord) -> Section:
        names = (*LINK_ARRAYS, "chance", "shared_genes", "cohort", "preparation")
        saved = {name: getattr(result, name) for name in names}
        return saved | {"notices": [asdict(note) for note in result.notes]}

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        arrays = {name: saved[name] for name in LINK_ARRAYS}
        require(all(x.shape == (saved["a"].size,) for x in arrays.values()), "sizes disagree")
        require_positions(len(net.data.genes), saved["a"], saved["b"])
        statuses = set(saved["status"].tolist())
        require({TESTED} <= statuses <= {TESTED, *REASONS}, "a link's verdict is unknown")
        require_shares(saved["chance"], saved["p_value"], saved["q_value"])
        recipe = to_recipe(saved["preparation"])
        found = ReplicationRecord(
            genes=net.data.genes,
            chance=float(saved["chance"]),
            shared_genes=int(saved["shared_genes"]),
            cohort=None if saved["cohort"] is None else str(saved["cohort"]),
            preparation=recipe.options() if recipe else None,
            notes=to_notes(saved["notices"]),
            **arrays,
        )
        return self.keep(net, found)

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        file, halves = options["replicate"], options["split_halves"]
        labels, group = options["replicate_labels"], options["replicate_group"]
        if file is not None and halves:
            raise DataError("Give either --replicate or --split-halves, not both.")
        if file is None and (labels or group is not None):
            raise DataError(
                "--replicate-labels and --replicate-group describe a second cohort. Add --replicate"
                " FILE."
            )
        if file is None and not halves:
            return []
        if kind_of(settings).finds_changes:
            raise DataError(
                "Replication tests links, not differences between groups. Use --test chi or linear."
            )
        if halves:
            cohorts.halves(data)
            seconds = 2 * link_seconds(data, by_fit=settings.test in TESTS)
            return [Step("Replication", partial(self._replicate, None), seconds=seconds)]
        second = _second_cohort(Recipe.of(files=file, labels=labels, group=group))
        cohorts.require_testable(second)
        cohorts.require_shared_genes(data, second, cohorts.matching_columns(data, second))
        notices = [f"Second cohort: {notice}" for notice in second.notices]
        seconds = link_seconds(second, by_fit=settings.test in TESTS)
        return [Step("Replication", partial(self._replicate, second), notices, seconds)]

    def _replicate(self, second: DataRecord | None, net: NetworkRecord) -> NetworkRecord:
        return self.keep(net, replicate(net, second))


REPLICATION = Replication()


def pair_verdict(net: NetworkRecord, gene_a: str, gene_b: str) -> str:
    """Whether any pair was replicated. Empty if there is nothing to say."""
    if (found := REPLICATION.result(net)) is None:
        return ""
    a, b = net.data.index(gene_a), net.data.index(gene_b)
    if verdict := found.sentence(a, b):
        return verdict
    if net.linked.rows_of(a, b).size:
        return (
            "Not tested for replication, as the first half of the samples alone does not give this "
            "link."
        )
    return ""


def _second_cohort(recipe: Recipe) -> DataRecord:
    """A cohort that has no groups is taken as one."""
    try:
        labelled = recipe.labels or recipe.group or inspect(recipe)["groups"]
        return network_part(load_recipe(replace(recipe, one_group=not labelled)))
    except DataError as error:
        raise DataError(
            f"In the second cohort (--replicate, --replicate-labels, --replicate-group): {error}"
        ) from None
