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
        value, item = item.value
        found[decoded(name.value, name.info.gp)] = _resolved(value)
    return found


def _resolved(item: Any) -> Any:
    """R writes an environment once and then refers to it, and may wrap a value in a promise."""
    if kind(item) == "PROM":
        item = item.value[0]
    return item.referenced_object or item


def entries(item: Any) -> dict[str, Any]:
    """What a list or an environment holds. An entry with no name of its own goes by its number."""
    found: dict[str, Any] = {}
    if kind(item) == "ENV":
        table = item.value.hash_table
        for chain in [item.value.frame, *(table.value if kind(table) == "VEC" else [])]:
            found |= pairs(chain)
    elif kind(item) == "VEC":
        titles = strings(slot(item, "names"))
        for i, part in enumerate(item.value):
            title = titles[i] if titles else ""
            found[title if title and title not in found else f"{title}{i + 1}"] = _resolved(part)
    return found


def slot(item: Any, *path: str) -> Any:
    """R's item@a@b, or None where there is no such slot."""
    for name in path:
        item = attributes(item).get(name)
    return item


def attributes(item: Any) -> dict[str, Any]:
    return {} if item is None else pairs(item.attributes)


def strings(item: Any) -> list[str]:
    """Empty for anything but a character vector."""
    return list(item.value) if kind(item) == "STR" else []


def classes(item: Any) -> list[str]:
    return strings(attributes(item).get("class"))


def decoded(text: bytes, flags: int) -> str:
    return text.decode("latin-1" if flags & _LATIN1 else "utf-8", "replace")
