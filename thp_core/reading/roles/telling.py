"""The notices that say what was taken for what."""

from thp_core.data.notice import Notice
from thp_core.reading import measures
from thp_core.reading.roles.casting import (
    BY_TITLE,
    CHOSEN,
    GENE_ANNOTATION,
    GENE_NAME,
    IGNORED,
    SAMPLE_ANNOTATION,
    SAMPLE_NAME,
    STATISTIC,
    SUMMARY,
    Casting,
)
from thp_core.support.wording import some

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
