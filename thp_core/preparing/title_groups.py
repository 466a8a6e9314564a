"""Groups that only the titles of GEO's samples tell, such as control_rep1 and treated_rep1."""

from dataclasses import replace

from thp_core.data.notice import Notice
from thp_core.preparing import grouping
from thp_core.reading.formats import geo
from thp_core.reading.matrix import Matrix
from thp_core.reading.name_groups import suggested_groups

FROM_TITLES = "groups in the titles"


def with_title_groups(matrix: Matrix) -> Matrix:
    """Adds the column FROM_TITLES, unless the other columns already tell its groups apart."""
    titles = matrix.sample_info.get(geo.TITLE)
    if not titles or not all(sample.startswith("GSM") for sample in matrix.samples):
        return matrix
    labels = suggested_groups(titles)
    if not labels or _follow_from_columns(labels, matrix):
        return matrix
    listed = grouping.with_sizes(grouping.sizes(labels), 12)
    sentence = f"The samples' titles suggest {listed}. These are the column '{FROM_TITLES}'."
    matrix = matrix.with_sample_column(FROM_TITLES, labels)
    if matrix.group_columns:
        matrix = replace(matrix, group_columns=(*matrix.group_columns, FROM_TITLES))
    return matrix.noting(Notice("groups_in_titles", sentence, {"column": FROM_TITLES}))


def _follow_from_columns(labels: list[str], matrix: Matrix) -> bool:
    candidates = grouping.candidates(matrix, (geo.PLATFORM,))
    columns = [matrix.sample_info[column] for column in candidates]
    rows = {row for row in zip(labels, *columns, strict=True) if row[0]}
    return len(rows) == len({row[1:] for row in rows})
