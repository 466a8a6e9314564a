"""CLS, the class labels that go with a GCT file.

It has no ids: labels are in the order of the samples.
"""

import re
from typing import NamedTuple, NoReturn

from thp_core.data.notice import Notice
from thp_core.data.source import Source
from thp_core.reading.formats.delimited import lines
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError
from thp_core.support.wording import some

_START = re.compile(r"\s*(\d+[ \t]+\d+[ \t]+1\s*[\r\n]\s*#|#numeric)")


class Classes(NamedTuple):
    labels: list[str]
    notices: list[Notice]


def is_cls(source: Source) -> bool:
    return bool(_START.match(source.start(200).replace(b"\0", b"").decode("ascii", "ignore")))


def refuse_as_data(source: Source, *_: object) -> NoReturn:
    raise NotAMatrix(
        f"{source.name} is a CLS file of class labels. Give it as the label file, beside its "
        "GCT file."
    )


def read_cls(source: Source, encoding: str | None) -> Classes:
    """Returns the labels, and a notice if they had to be interpreted."""
    content = [line.strip() for line in lines(source, encoding) if line.strip()]
    if content[0].startswith("#"):
        raise DataError(
            f"{source.name} holds a continuous profile, not classes. Give a CLS file of class "
            "labels."
        )
    try:
        samples, stated_classes, _ = map(int, content[0].split())
        classes, labels = content[1][1:].split(), " ".join(content[2:]).split()
    except (ValueError, IndexError):
        raise DataError(
            f"{source.name} starts as a CLS file, but its first lines are damaged. Save it again."
        ) from None
    used = list(dict.fromkeys(labels))
    if len(labels) != samples or not len(used) <= len(classes) == stated_classes:
        raise DataError(
            f"{source.name} states {samples} samples in {stated_classes} classes, but names "
            f"{len(classes)} classes and holds {len(labels)} labels of {len(used)} kinds. Correct "
            "its first two lines."
        )
    if set(used) <= set(classes):
        return Classes(labels, [])
    # Numbers count the classes from 0. Any other labels take the class names in order of first use.
    numbered = [str(i) for i in range(len(classes))]
    meaning = dict(zip(numbered if set(used) <= set(numbered) else used, classes, strict=False))
    key = some((f"{label} = {name}" for label, name in meaning.items()), 20)
    sentence = f"The labels of {source.name} were read as {key}."
    programs_disagree = [meaning[label] for label in used] != classes[: len(used)]
    if programs_disagree:
        sentence += (
            " That is GenePattern's rule; GSEA goes by order of first use. Check the group sizes."
        )
    notice = Notice("classes_named", sentence, {"meaning": meaning}, warning=programs_disagree)
    return Classes([meaning[label] for label in labels], [notice])
