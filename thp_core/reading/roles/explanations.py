"""Explains how a table was read: in notices, and in the layout that users see."""

import math
from itertools import islice

from thp_core.data.notice import Notice
from thp_core.reading.cells.table import Table
from thp_core.reading.roles import measures
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.verdicts import (
    BY_TITLE,
    CHOSEN,
    MEASURED,
    TableRoles,
    Verdict,
    Verdicts,
)
from thp_core.reading.table_layout import (
    GENE_ANNOTATION,
    GENE_NAME,
    IGNORED,
    SAMPLE_ANNOTATION,
    SAMPLE_NAME,
    STATISTIC,
    SUMMARY,
    Line,
    RoleGroup,
    TableLayout,
)
from thp_core.support.wording import some

SHOWN_MEASUREMENTS, SHOWN_OTHERS = 5, 30  # lines of the corner: enough to recognise the table

HOLDS_TEXT, HOLDS_UNITS = "it holds text", "it holds units or no values"
_SENTENCES = {
    GENE_ANNOTATION: (
        "gene_annotations",
        "These {side}s describe genes and are not samples: {titles}{why}.",
    ),
    STATISTIC: ("statistics", "These {side}s hold statistics and are not samples: {titles}{why}."),
    SAMPLE_ANNOTATION: (
        "sample_annotations",
        "These describe samples and are not genes: {titles}{why}.",
    ),
    SUMMARY: ("totals_skipped", "Skipped {titles}: a summary and not a gene or a sample{why}."),
    IGNORED: ("lines_ignored", "Left out these {side}s: {titles}{why}."),
}
_CLAUSES = {
    SUMMARY: "left out the table's summaries ({titles})",
    IGNORED: "left out the {side}s {titles}",
}


def role_notices(assigned: TableRoles) -> list[Notice]:
    notices = []
    alike: dict[tuple[str, str, str], list[str]] = {}
    doubts = []
    for side, titles, verdicts in assigned.sides():
        for place, (role, why, doubted) in sorted(verdicts.items()):
            title = titles[place]
            if doubted:
                doubts.append((title, why))
            elif role in (GENE_NAME, SAMPLE_NAME) and why == CHOSEN:
                sentence = f"The {role}s come from the {side} {title}, as chosen."
                notices.append(Notice("names_chosen", sentence))
            elif role == IGNORED and why not in (CHOSEN, HOLDS_UNITS):
                continue  # other measures have their own notice
            elif role in _SENTENCES:
                said = "" if why in (BY_TITLE, HOLDS_TEXT) else why
                alike.setdefault((side, role, said), []).append(title)
    for (side, role, why), titles in alike.items():
        notices.append(_notice(side, role, why, titles))
    if doubts:
        listed = some((f"{title} ({why})" for title, why in doubts), 5)
        sentence = (
            f"Kept as measurements, though they stand out: {listed}. "
            "If one is something else, change its role."
        )
        facts = {"titles": [title for title, _ in doubts]}
        notices.append(Notice("roles_doubted", sentence, facts))
    return notices


def _notice(side: str, role: str, why: str, titles: list[str]) -> Notice:
    kind, sentence = _SENTENCES[role]
    words = {"side": side, "titles": some(titles, 12), "why": f" ({why})" if why else ""}
    facts = {"names" if role == SUMMARY else "columns": titles}
    clause = _CLAUSES.get(role, "").format(**words)
    return Notice(kind, sentence.format(**words), facts, clause=clause)


def measure_notice(name: str, assigned: TableRoles, why: str) -> Notice:
    others = [measure for measure in assigned.measures if measure != assigned.measure]
    return Notice(
        measures.CHOSEN,
        f"{name} has several measures for each sample. Used {assigned.measure} ({why}), and not "
        f"{some(others)}.",
        {"measure": assigned.measure, "measures": assigned.measures},
        clause=f"used the {assigned.measure} columns of the table",
    )


def lay_out(table: Table, assigned: TableRoles, hints: Hints) -> TableLayout:
    place = {j: i for i, j in enumerate(table.numeric)}

    def cell(row: int, j: int) -> str:
        if j not in place:
            return table.text[j][row]
        if row in table.strays.get(j, {}):
            return table.strays[j][row]
        number = table.numbers[row, place[j]]
        return "" if math.isnan(number) else f"{number:.10g}"

    columns = _shown(sorted([*table.text, *table.numeric]), assigned.columns)
    rows = _shown(list(range(len(table.lines))), assigned.rows)
    describing = SAMPLE_ANNOTATION if assigned.genes_in == "rows" else GENE_ANNOTATION
    titles_above = list(assigned.above)
    above = {
        i: Verdict(IGNORED, CHOSEN)
        if title in assigned.ignored_above
        else Verdict(describing, "it stands above the values")
        for i, title in enumerate(titles_above)
    }
    shown_above = [titles_above[i] for i in _shown(list(above), above)]
    return TableLayout(
        table.name,
        _findings("column", assigned.column_titles, assigned.columns)
        + _findings("row", titles_above, above)
        + _findings("row", assigned.row_titles, assigned.rows),
        [Line(assigned.column_titles[j], *assigned.columns.get(j, MEASURED)[:2]) for j in columns],
        [Line(title, *above[titles_above.index(title)][:2]) for title in shown_above]
        + [Line(assigned.row_titles[i], *assigned.rows.get(i, MEASURED)[:2]) for i in rows],
        [[assigned.above[title][j] for j in columns] for title in shown_above]
        + [[cell(i, j) for j in columns] for i in rows],
        assigned.genes_in,
        assigned.column_titles,
        assigned.row_titles + titles_above,
        assigned.measures,
        assigned.measure,
        hints.by_format,
        bool(hints.recipe.files),
        [*assigned.sample_names.values(), *filter(None, [assigned.named_by])],
    )


def _shown(places: list[int], verdicts: Verdicts) -> list[int]:
    plain = islice((place for place in places if place not in verdicts), SHOWN_MEASUREMENTS)
    alike: dict[object, list[int]] = {}
    for place in sorted(verdicts.keys() & places):
        alike.setdefault(verdicts[place], []).append(place)
    # A longer run is one line for each sample, of which the first few will do.
    per_sample = SHOWN_OTHERS // 3
    others = []
    for run in alike.values():
        others += run[:SHOWN_MEASUREMENTS] if len(run) > per_sample else run
    return sorted([*plain, *others[:SHOWN_OTHERS]])


def _findings(side: str, titles: list[str], verdicts: Verdicts) -> list[RoleGroup]:
    found: dict[tuple[str, str], list[str]] = {}
    for place, verdict in sorted(verdicts.items()):
        found.setdefault((verdict.role, verdict.why), []).append(titles[place])
    return [RoleGroup(side, role, why, some) for (role, why), some in found.items()]
