"""From the text of the flags to the arguments of the API, which checks them."""

import re
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from thp_core.data.recipe import Recipe
from thp_core.support.errors import DataError


def with_mappings(options: dict[str, Any]) -> dict[str, Any]:
    roles = _by_title(options["roles"], 'a role as --role "TITLE=ROLE", such as "logFC=statistic"')
    return options | {"roles": roles, "assign": dict(options["assign"])}


def _by_title(texts: Iterable[str], usage: str) -> dict[str, str]:
    """From texts such as "logFC=statistic". `usage` follows "Give" in the refusal."""
    found = {}
    for text in texts:
        if "=" not in text:
            raise DataError(f"Give {usage}, not as {text!r}.")
        title, value = text.rsplit("=", 1)
        found[title] = value
    return found


def recipe(options: dict[str, Any]) -> Recipe:
    """From the options of `thp run` that `load` has too."""
    from thp_core.preparing.gene_choice import split_gene_list

    loading: dict[str, Any] = {field.name: options.get(field.name) for field in fields(Recipe)}
    loading["merge"] = {}
    for old, new in options["merge"]:
        loading["merge"].setdefault(new, []).append(old)
    if options["subject_of"]:
        if options["subject"] is not None:
            raise DataError(
                "Give either --subject or --subject-of. To join samples besides a column, use "
                "--same-subject."
            )
        loading["subject"] = dict(options["subject_of"])
    if options["genes"] is not None:
        loading["genes"] = split_gene_list(options["genes"])
    for name in ("also", "also_differing"):
        loading[name] = [gene for text in options[name] for gene in split_gene_list(text)]
    usage = 'a type as --column-type "COLUMN=TYPE", such as "minute=category"'
    loading["column_types"] = _by_title(options["column_types"], usage)
    return Recipe.of(**with_mappings(loading))


def signs(text: str | None) -> list[Any] | None:
    if text is None:
        return None
    text = text.strip("()[] ")
    parts = list(text) if re.fullmatch(r"[+-]+", text) else re.split(r"[,;\s]+", text)
    return [{"+": 1, "-": -1}.get(part) or number_or_text(part) for part in parts]


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
