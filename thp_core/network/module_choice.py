"""Which module does the user mean? And renaming modules that are chosen in that way."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thp_core.network.given_names import with_new_names
from thp_core.network.module_names import module_names
from thp_core.network.modules import membership_of
from thp_core.network.network import GIVEN_NAMES, NetworkRecord
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some


def module_number(net: NetworkRecord, which: object) -> int:
    """From its number, any name of one of its genes, or its own name.

    Digits as text are a gene's id if there is such a gene, and otherwise a number.
    """
    membership = membership_of(net)
    if isinstance(which, int | np.integer) and not isinstance(which, bool):
        if not 1 <= which <= membership.max():
            total = count(int(membership.max()), "module")
            raise DataError(f"There is no module {which}: this network has {total}, from 1 up.")
        return int(which)
    if not isinstance(which, str):
        raise DataError(f"Give a module by its number or by one of its genes, not as {which!r}.")

    genes = net.names.look_up(which)
    is_own_id = any(net.data.genes[j] == which for j in genes)
    if which.isdecimal() and not is_own_id:
        return module_number(net, int(which))
    if genes:
        modules = np.setdiff1d(membership[genes], 0).tolist()
        if not modules:
            raise DataError(f"{which} has no link, and so no module. Choose a linked gene.")
    else:
        names = module_names(net)
        modules = names.module[(names.name == which) | (names.term == which)].tolist()
    if not modules:
        raise DataError(
            f"{which!r} is neither an analysed gene nor a module's name. Give a gene of the "
            "module, or its number."
        )
    if len(modules) > 1:
        listed = some([str(module) for module in modules])
        raise DataError(f"{which!r} fits several modules ({listed}). Give the number of one.")
    return int(modules[0])


def rename_modules(net: NetworkRecord, names: Any) -> NetworkRecord:
    """Changes `net`, all or nothing. Later tests of its fit start with the same names."""
    if not isinstance(names, Mapping):
        raise DataError('Give the new names as a dict, such as {"CD2": "T cells"}.')
    by_number: dict[int, object] = {}
    for which, name in names.items():
        module = module_number(net, which)
        if by_number.setdefault(module, name) != name:
            raise DataError(
                f"Module {module} would be both {by_number[module]!r} and {name!r}. Give it one "
                "name."
            )
    net.choices.given_names = net.basis.memo[GIVEN_NAMES] = with_new_names(net, by_number)
    return net
