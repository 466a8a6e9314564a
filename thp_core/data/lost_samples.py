"""Says what took samples away, for every refusal that has too few of them."""

from collections.abc import Sequence

from thp_core.data.notice import Notice

# The kinds of notice that tell of samples that went, or of the reason why they had no label.
LOSSES = (
    "samples_unmatched",
    "ids_ambiguous",
    "labels_disagree",
    "labels_unknown",
    "assay_controls_left_out",
    "samples_left_out",
    "groups_left_out",
    "small_groups_left_out",
    "subjects_averaged",
)


def with_losses(refusal: str, notes: Sequence[Notice]) -> str:
    """The refusal, followed by those of the notices that say where samples went.

    >>> gone = Notice("samples_left_out", "Left out 1 sample by choice: S2.")
    >>> with_losses("Too few.", [gone, Notice("one_group", "All are one group.")])
    'Too few. What took samples away: Left out 1 sample by choice: S2.'
    """
    kinds = set(LOSSES)
    if any(note.kind == "samples_unmatched" for note in notes):
        kinds.add("ids_unused")  # a mistyped id is among these
    told = []
    for note in notes:
        if note.kind in kinds:
            told.append(note.sentence[0].upper() + note.sentence[1:])
    if not told:
        return refusal
    return f"{refusal} What took samples away: {' '.join(told)}"
