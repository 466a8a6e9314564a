"""Explains what was taken for what in a table: in notices, and in the layout that users see."""

from itertools import islice

from thp_core.data.notice import Notice
from thp_core.reading.cells.table import Table
from thp_core.reading.roles import measures
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.verdicts import BY_TITLE, CHOSEN, MEASURED, Casting, Verdicts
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

SHOWN_MEASUREMENTS, SHOWN_OTHERS = 5, 30

HOLDS_TEXT = "it holds text"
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


def role_notices(casting: Casting) -> list[Notice]:
    alike: dict[tuple[str, str, str], list[str]] = {}
    doubts, names = [], []
    sides = (
        ("column", casting.column_titles, casting.columns),
        ("row", casting.row_titles, casting.rows),
    )
    for side, titles, verdicts in sides:
        for place, (role, why, doubted) in sorted(verdicts.items()):
            if doubted:
                doubts.append((titles[place], why))
            elif role in (GENE_NAME, SAMPLE_NAME) and why == CHOSEN:
                names.append(
                    Notice(
                        "names_chosen",
                        f"The {role}s come from the {side} {titles[place]}, as chosen.",
                    )
                )
            elif role in _SENTENCES and (
                role != IGNORED or why == CHOSEN
            ):  # other measures have their own notice
                alike.setdefault(
                    (side, role, "" if why in (BY_TITLE, HOLDS_TEXT) else why), []
                ).append(titles[place])
    notices = names + [
        _notice(side, role, why, titles) for (side, role, why), titles in alike.items()
    ]
    if doubts:
        listed = some((f"{title} ({why})" for title, why in doubts), 5)
        sentence = (
            f"Kept as measurements, though they stand out: {listed}. If one is something else, "
            "change its role."
        )
        notices.append(
            Notice("roles_doubted", sentence, {"titles": [title for title, _ in doubts]})
        )
    return notices


def _notice(side: str, role: str, why: str, titles: list[str]) -> Notice:
    kind, sentence = _SENTENCES[role]
    words = {"side": side, "titles": some(titles, 12), "why": f" ({why})" if why else ""}
    facts = {"names" if role == SUMMARY else "columns": titles}
    return Notice(
        kind, sentence.format(**words), facts, clause=_CLAUSES.get(role, "").format(**words)
    )


def measure_notice(name: str, casting: Casting, why: str) -> Notice:
    others = [measure for measure in casting.measures if measure != casting.measure]
    return Notice(
        measures.CHOSEN,
        f"{name} has several measures for each sample. Used {casting.measure} ({why}), and not "
        f"{some(others)}.",
        {"measure": casting.measure, "measures": casting.measures},
        clause=f"used the {casting.measure} columns of the table",
    )


def lay_out(table: Table, casting: Casting, hints: Hints) -> TableLayout:
    place = {j: i for i, j in enumerate(table.numeric)}

    def cell(row: int, j: int) -> str:
        if j not in place:
            return table.text[j][row]
        number = table.numbers[row, place[j]]
        return table.strays.get(j, {}).get(row, "" if number != number else f"{number:.10g}")

    columns = _shown(sorted([*table.text, *table.numeric]), casting.columns)
    rows = _shown(list(range(len(table.lines))), casting.rows)
    return TableLayout(
        table.name,
        casting.genes_in,
        casting.column_titles,
        casting.row_titles,
        _findings("column", casting.column_titles, casting.columns)
        + _findings("row", casting.row_titles, casting.rows),
        [Line(casting.column_titles[j], *casting.columns.get(j, MEASURED)[:2]) for j in columns],
        [Line(casting.row_titles[i], *casting.rows.get(i, MEASURED)[:2]) for i in rows],
        [[cell(i, j) for j in columns] for i in rows],
        casting.measures,
        casting.measure,
        hints.by_format,
        bool(hints.recipe.files),
        list(casting.sample_names.values()),
    )


def _shown(places: list[int], verdicts: Verdicts) -> list[int]:
    plain = islice((place for place in places if place not in verdicts), SHOWN_MEASUREMENTS)
    alike: dict[object, list[int]] = {}
    for place in sorted(verdicts.keys() & places):
        alike.setdefault(verdicts[place], []).append(place)
    # A longer run is one line for each sample, of which the first few will do.
    per_sample = SHOWN_OTHERS // 3
    others = [
        place
        for run in alike.values()
        for place in (run[:SHOWN_MEASUREMENTS] if len(run) > per_sample else run)
    ]
    return sorted([*plain, *others[:SHOWN_OTHERS]])


def _findings(side: str, titles: list[str], verdicts: Verdicts) -> list[RoleGroup]:
    found: dict[tuple[str, str], list[str]] = {}
    for place, verdict in sorted(verdicts.items()):
        found.setdefault((verdict.role, verdict.why), []).append(titles[place])
    return [RoleGroup(side, role, why, some) for (role, why), some in found.items()]
