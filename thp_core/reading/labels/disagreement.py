"""Two label files that have a column of the same title."""

from thp_core.reading.cells.annotation_cells import read_labels
from thp_core.support.errors import Question
from thp_core.support.wording import count, some


class SheetsDisagree(Question):
    """`choices` are the names of the two files. Giving only one of them settles it."""


def merged_column(
    title: str, samples: list[str], files: tuple[str, str], columns: tuple[list[str], list[str]]
) -> list[str]:
    """Returns each sample's cell from the first file, or from the second where that has none.

    Raises `SheetsDisagree` if they give a sample different values.
    """
    first, second = (read_labels(cells) for cells in columns)
    merged, disputed = [], []
    for i in range(len(samples)):
        if first[i] and second[i] and _value(first[i]) != _value(second[i]):
            disputed.append(i)
        if first[i] or not columns[1][i]:
            merged.append(columns[0][i])
        else:
            merged.append(columns[1][i])
    if disputed:
        i = disputed[0]
        cause = (
            f"{files[0]} and {files[1]} disagree on {title} for {count(len(disputed), 'sample')} "
            f"({some((samples[j] for j in disputed), 3)}): {samples[i]} is {first[i]} in the first "
            f"and {second[i]} in the second. If these columns mean different things, rename one. "
            "Otherwise, which file is right?"
        )
        raise SheetsDisagree(cause, "labels", files)
    return merged


def _value(label: str) -> float | str:
    """Programs write one value in different ways: 1 and 1.0, or TRUE and True."""
    try:
        return float(label)
    except ValueError:
        return label.casefold()
