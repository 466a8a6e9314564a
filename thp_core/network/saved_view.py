"""Saves a view, and reads it back.

Apart from `view`, which the Start page imports without NumPy.
"""

from dataclasses import asdict, replace

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.network.view import MODULE_COLOURS, CarriedMap, View, Window
from thp_core.support.sections import Section, require, strings

LARGEST_PLACE = 1e4  # far beyond any map; it guards against a damaged file


def of_view(view: View) -> Section:
    """The section `view`, and `carried_map` if there is one."""
    fields = asdict(view)
    carried = fields.pop("carried")
    return {"view": fields} | ({"carried_map": carried} if carried else {})


def to_carried_map(saved: Section) -> CarriedMap:
    genes = strings(saved["genes"])
    places = np.array(saved["places"], dtype=float)
    numbers = np.array([saved["patches"], saved["modules"], saved["colours"]])
    require(
        places.shape == (len(genes), 2) and numbers.shape == (3, len(genes)),
        "the carried map is incomplete",
    )
    require(bool((np.abs(places) < LARGEST_PLACE).all()), "a place is out of range")
    require(
        numbers.dtype.kind == "i" and numbers.min() >= 0 and numbers[2].max() <= MODULE_COLOURS,
        "a module or colour is unknown",
    )
    patches, modules, colours = map(tuple, numbers.tolist())
    xy = tuple((x, y) for x, y in places.tolist())
    return CarriedMap(tuple(genes), xy, patches, modules, colours)


def to_view(saved: Section, data: DataRecord) -> View:
    view = View(**saved, carried=None)
    named = [*view.marked, *view.path, *([] if view.around is None else [view.around])]
    require(set(strings(named)) <= set(data.genes), "a gene is unknown")
    require(view.group in {None, *data.groups}, "a group is unknown")
    compared = {view.level_group, view.level_against}
    require(compared <= {None, *data.study.groups}, "a group is unknown")
    drags = {
        arrangement: {gene: (float(x), float(y)) for gene, (x, y) in moved.items()}
        for arrangement, moved in view.drags.items()
    }
    windows = {
        arrangement: Window(*map(float, window)) for arrangement, window in view.windows.items()
    }
    return replace(
        view, marked=tuple(view.marked), path=tuple(view.path), drags=drags, windows=windows
    )
