"""Saves a view, and reads it back.

Apart from `view`, which the Start page imports without NumPy.
"""

from dataclasses import asdict, replace

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.network.view import EarlierPlaces, View, Window
from thp_core.support.sections import Section, require, strings

LARGEST_PLACE = 1e4  # far beyond any map; it guards against a damaged file


def of_view(view: View) -> Section:
    return {"view": asdict(view)}


def _to_earlier_places(saved: Section) -> EarlierPlaces:
    genes, patches = strings(saved["genes"]), np.array(saved["patches"])
    places = np.array(saved["places"], dtype=float)
    is_whole = places.shape == (len(genes), 2) and patches.shape == (len(genes),)
    require(is_whole, "the earlier places are incomplete")
    require(bool((np.abs(places) < LARGEST_PLACE).all()), "a place is out of range")
    require(patches.dtype.kind == "i" and patches.min() >= 0, "a patch is unknown")
    xy = tuple((x, y) for x, y in places.tolist())
    return EarlierPlaces(tuple(genes), xy, tuple(patches.tolist()))


def to_view(saved: Section, data: DataRecord) -> View:
    view = View(**saved)
    if view.earlier is not None:
        view = replace(view, earlier=_to_earlier_places(saved["earlier"]))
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
