"""Looks into the R objects that `r_parser` returns.

An object is one of rdata's `RObject`s, except that the value of a character vector is a list of
`str`. The slots of an S4 object are its attributes.
"""

from typing import Any

_LATIN1 = 1 << 2  # among the flags of a text


def kind(item: Any) -> str:
    """R's name for the type, such as REAL, STR, VEC or S4."""
    return "NILVALUE" if item is None else str(item.info.type.name)


def pairs(item: Any) -> dict[str, Any]:
    """The entries of a pairlist, by name."""
    found = {}
    while kind(item) == "LIST":
        name = (item.tag.referenced_object or item.tag).value
        found[decoded(name.value, name.info.gp)], item = item.value
    return found


def attributes(item: Any) -> dict[str, Any]:
    return pairs(item.attributes)


def strings(item: Any) -> list[str]:
    """Empty for anything but a character vector."""
    return list(item.value) if kind(item) == "STR" else []


def classes(item: Any) -> list[str]:
    return strings(attributes(item).get("class"))


def decoded(text: bytes, flags: int) -> str:
    return text.decode("latin-1" if flags & _LATIN1 else "utf-8", "replace")
