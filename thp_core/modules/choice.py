"""Which module does the user mean?"""

import numpy as np

from thp_core.knowledge.gene_names import names_of
from thp_core.modules.names import module_names
from thp_core.modules.record import Modules
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some


def module_number(modules: Modules, which: object) -> int:
    """From its number, any name of one of its genes, or its own name.

    Digits as text are a gene's id if there is such a gene, and otherwise a number.
    """
    if isinstance(which, int | np.integer) and not isinstance(which, bool):
        if not 1 <= which <= modules.count:
            total = count(modules.count, "module")
            raise DataError(f"There is no module {which}: this network has {total}, from 1 up.")
        return int(which)
    if not isinstance(which, str):
        raise DataError(f"Give a module by its number or by one of its genes, not as {which!r}.")

    genes = names_of(modules.data).look_up(which)
    is_own_id = any(modules.data.genes[j] == which for j in genes)
    if which.isdecimal() and not is_own_id:
        return module_number(modules, int(which))
    if genes:
        numbers = np.setdiff1d(modules.membership[genes], 0).tolist()
        if not numbers:
            raise DataError(f"{which} is in no module. Choose another gene.")
    else:
        names = module_names(modules)
        numbers = names.module[(names.name == which) | (names.term == which)].tolist()
    if not numbers:
        raise DataError(
            f"{which!r} is neither an analysed gene nor a module's name. Give a gene of the "
            "module, or its number."
        )
    if len(numbers) > 1:
        listed = some([str(module) for module in numbers])
        raise DataError(f"{which!r} fits several modules ({listed}). Give the number of one.")
    return int(numbers[0])
