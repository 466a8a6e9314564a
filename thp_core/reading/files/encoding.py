"""The encoding of users' text: a form of Unicode, or Windows-1252."""

import math
import re

from charset_normalizer import from_bytes

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]  # the wide two need their mark
_UNMARKED = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]")


def encoding_of(content: bytes) -> str | None:
    """Returns the name of the encoding, or None if none fits.

    >>> encoding_of("TNF-α".encode()), encoding_of("5 µg".encode("cp1252"))
    ('utf-8', 'cp1252')
    """
    excerpt = _excerpt(content)
    wide = 0 in excerpt  # any even number of bytes would pass for UTF-16
    match = from_bytes(
        excerpt,
        cp_isolation=_ENCODINGS + _UNMARKED if wide else _ENCODINGS,
        # A table is no prose. Judged as such, "TNF-Î±" would be preferred to "TNF-α".
        threshold=math.inf,
        chunk_size=len(excerpt) if wide else 1,
        steps=1,
        preemptive_behaviour=False,
    ).best()
    if match is None:
        return None
    name = match.encoding.replace("_", "-")
    return "utf-8-sig" if name == "utf-8" and match.bom else name


def _excerpt(content: bytes) -> bytes:
    """Returns the start, and the first letters beyond ASCII, so that a large file costs no more.

    It is cut at multiples of four bytes and after ASCII, where no encoding has a letter to split.
    """
    first = _BEYOND_ASCII.search(content)
    start = first.start() // 4 * 4 if first else 0
    end = start + 64
    while not content[end - 4 : end].isascii():
        end += 4
    return content[: min(start, 256)] + content[start:end]
