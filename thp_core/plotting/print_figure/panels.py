"""The groups side by side: a panel for each, over one legend."""

import math
from collections.abc import Mapping
from dataclasses import replace

from matplotlib.figure import Figure

from thp_core.plotting.print_figure import drawing
from thp_core.plotting.print_figure.drawing import MM_PER_INCH, POINTS_PER_INCH, Printed
from thp_core.plotting.print_figure.labels import Tally
from thp_core.plotting.print_figure.legend import MARGIN, draw_legend
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.print_figure.text import Font
from thp_core.plotting.print_figure.viewport import viewport_for
from thp_core.plotting.scene import Key, Legend, Scene
from thp_core.plotting.visible_part import group_sentence

NARROWEST = 40  # mm, so that two panels fit in one column
CAUTION = "The genes are in the same places. A thinner line is not yet a tested difference."


def print_panels(
    scenes: Mapping[str, Scene], kind: str, options: FigureOptions, dpi: float = drawing.DPI
) -> Printed:
    """`scenes` are by group, and differ only in the look of their links."""
    with drawing.printing():
        width = options.millimetres / MM_PER_INCH * POINTS_PER_INCH
        across, gap = _across(len(scenes), options.millimetres), options.font_size
        group, first = next(iter(scenes.items()))
        room = (width - gap * (across - 1)) / across
        viewport = viewport_for(first, room, options.font_size, whole=options.whole)
        font = Font(options.font_size + 1, bold=True)
        titles = [font.fit(group, room - MARGIN) for group in scenes]
        title_height = gap / 2 + font.line_height * max(map(len, titles))
        row_height = title_height + viewport.height

        figure = Figure()
        page = figure.add_axes((0, 0, 1, 1), autoscale_on=False)
        page.set_axis_off()
        labellings = []
        for place, (title, scene) in enumerate(zip(titles, scenes.values(), strict=True)):
            left, top = (room + gap) * (place % across), row_height * (place // across)
            font.write(page, left + MARGIN, top + MARGIN, title)
            bounds = (left, top + title_height, room, viewport.height)
            panel = page.inset_axes(bounds, transform=page.transData, autoscale_on=False)
            panel.set(xlim=(0, room), ylim=(viewport.height, 0))
            labellings.append(drawing.draw_picture(panel, scene, viewport, options))

        grid = replace(viewport, width=width, height=row_height * math.ceil(len(scenes) / across))
        caption = drawing.caption_of(first, viewport).replace(group_sentence(group), CAUTION)
        height = draw_legend(page, _shared_legends(scenes), caption, grid, options.font_size)
        page.set(xlim=(0, width), ylim=(height, 0))
        figure.set_size_inches(width / POINTS_PER_INCH, height / POINTS_PER_INCH)
        content = drawing.file_of(figure, kind, dpi)
    return Printed(
        content,
        (options.millimetres, height / POINTS_PER_INCH * MM_PER_INCH),
        _worst([labelling.genes for labelling in labellings]),
        _worst([labelling.regions for labelling in labellings]),
    )


def _across(panels: int, millimetres: float) -> int:
    """As square a grid as fits, but three panels share a row."""
    wanted = panels if panels <= 3 else math.ceil(math.sqrt(panels))
    return min(wanted, int(millimetres // NARROWEST))


def _shared_legends(scenes: Mapping[str, Scene]) -> tuple[Legend, ...]:
    """Every key that any panel has, once."""
    keys: dict[str, list[Key]] = {}
    for group, scene in scenes.items():
        for legend in scene.legends:
            title = legend.title.removesuffix(f" in {group}")
            keys.setdefault(title, []).extend(legend.keys)
    return tuple(Legend(title, tuple(dict.fromkeys(some))) for title, some in keys.items())


def _worst(tallies: list[Tally]) -> Tally:
    return max(tallies, key=lambda tally: tally.left_out)
