"""The names that the user gave to modules. Each is kept with its module's genes."""

from collections.abc import Mapping

import numpy as np

from thp_core.modules.record import GivenName, Modules
from thp_core.support.errors import DataError

LONGEST_NAME = 80  # characters; a judgement, against a paragraph pasted onto the map


def placed_names(modules: Modules) -> dict[int, GivenName]:
    """By module. If genes were added since, a name stays with a module that is mostly the same."""
    if not modules.given_names:
        return {}
    module_of = dict(zip(modules.data.genes, modules.membership.tolist(), strict=True))
    sizes, placed = np.bincount(modules.membership), {}
    for given in modules.given_names:
        shared = np.bincount([module_of.get(gene, 0) for gene in given.genes])
        module = int(shared.argmax())
        if module and 2 * shared[module] > max(len(given.genes), sizes[module]):
            placed[module] = given
    return placed


def with_new_names(modules: Modules, names: Mapping[int, object]) -> tuple[GivenName, ...]:
    """All given names, once these modules are renamed. None, or no text, takes a name back."""
    placed = placed_names(modules)
    replaced = [placed[module] for module in names if module in placed]
    kept = [given for given in modules.given_names if given not in replaced]
    for module, name in names.items():
        if text := checked_name(name):
            genes = np.flatnonzero(modules.membership == module)
            kept.append(GivenName(text, tuple(modules.data.genes[j] for j in genes)))
    return tuple(kept)


def checked_name(name: object) -> str:
    if name is None:
        return ""
    if not isinstance(name, str):
        raise DataError(f"A module's name must be text, or None to take it back, not {name!r}.")
    text = " ".join(name.split())
    if len(text) > LONGEST_NAME or not text.isprintable():
        raise DataError(
            f"A module's name can have up to {LONGEST_NAME} characters, all of them visible. "
            "Choose a shorter or plainer one."
        )
    return text
