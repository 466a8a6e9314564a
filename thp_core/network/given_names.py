"""The names that the user gave to modules. Each is kept with its genes, as numbers change."""

from collections.abc import Mapping

import numpy as np

from thp_core.network.modules import membership_of
from thp_core.network.network import GivenName, NetworkRecord
from thp_core.support.errors import DataError

LONGEST_NAME = 80  # characters; a judgement, against a paragraph pasted onto the map
LEAST_SHARED = 2  # one gene in common does not make a module the same one


def placed_names(net: NetworkRecord) -> dict[int, GivenName]:
    """By module. A name goes to the module that holds most of its genes.

    Of several that go to one module, that with most genes there shows, and then the latest.
    """
    if not net.choices.given_names:
        return {}
    module_of = dict(zip(net.data.genes, membership_of(net).tolist(), strict=True))
    placed: dict[int, GivenName] = {}
    held: dict[int, int] = {}
    for given in net.choices.given_names:
        shared = np.bincount([module_of.get(gene, 0) for gene in given.genes])
        shared[0] = 0  # genes with no link
        module, most = int(shared.argmax()), int(shared.max())
        if most >= min(LEAST_SHARED, len(given.genes)) and most >= held.get(module, 0):
            placed[module], held[module] = given, most
    return placed


def waiting_names(net: NetworkRecord) -> list[str]:
    """Those that no module bears at these settings. They are kept for other settings."""
    placed = placed_names(net).values()
    return [given.name for given in net.choices.given_names if given not in placed]


def with_new_names(net: NetworkRecord, names: Mapping[int, object]) -> tuple[GivenName, ...]:
    """All given names, once these modules are renamed. None, or no text, takes a name back."""
    placed = placed_names(net)
    replaced = [placed[module] for module in names if module in placed]
    kept = [given for given in net.choices.given_names if given not in replaced]
    for module, name in names.items():
        if text := checked_name(name):
            genes = np.flatnonzero(membership_of(net) == module)
            kept.append(GivenName(text, tuple(net.data.genes[j] for j in genes)))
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
