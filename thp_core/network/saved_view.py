"""Reads a saved view back. Apart from `view`, which the Start page imports without NumPy."""

from dataclasses import replace

from thp_core.data.dataset import DataRecord
from thp_core.network.view import View, Window
from thp_core.support.sections import Section, require, strings


def to_view(saved: Section, data: DataRecord) -> View:
    view = View(**saved)
    named = [*view.marked, *view.path, *([] if view.around is None else [view.around])]
    require(set(strings(named)) <= set(data.genes), "a gene is unknown")
    groups = {view.group, view.level_group, view.level_against}
    require(groups <= {None, *data.groups}, "a group is unknown")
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
