"""The figure on the Export page: its options, its buttons and its preview."""

import streamlit as st

from pages.parts.export import downloads
from pages.parts.export.downloads import HEAT_MAP, MAP, VOLCANO
from pages.parts.shell import frame
from pages.parts.shell.state import choose, keep
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.export.files import FILES, PICTURES, preview
from thp_core.network.network import NetworkRecord
from thp_core.plotting.print_figure.options import FONT_SIZES, WIDTHS, FigureOptions

WIDTH_WORDS = {"two": "Two columns (183 mm)", "one": "One column (89 mm)", "other": "Another width"}
LABEL_WORDS = {"auto": "Automatic", "all": "All genes", "hubs": "Hubs", "marked": "Marked genes"}
PIXELS_PER_MM = 5


def which(net: NetworkRecord) -> str | None:
    """The picture to export, of those that the analysis has. None if it has none."""
    titles = {MAP: "Map"} if net.kind.is_network else {}
    if LEVELS.result(net) is None:
        return next(iter(titles), None)
    titles |= {VOLCANO: "Volcano", HEAT_MAP: "Heat map"}
    default = VOLCANO if downloads.leading_levels(net) else MAP
    look = {"required": True, "label_visibility": "collapsed", "width": "stretch"}
    return str(
        choose(st.segmented_control, "figure.which", "Picture", titles, default=default, **look)
    )


def controls(net: NetworkRecord, picture: str) -> FigureOptions:
    hint = "Its width on the printed page."
    width = choose(st.selectbox, "figure.width", "Figure width", WIDTH_WORDS, help=hint)
    if width == "other":
        hint = "The height follows from it."
        width = keep(st.number_input, "figure.mm", 120, "Width in mm", *WIDTHS, help=hint)
    options = _map_controls(net, width) if picture == MAP else FigureOptions(width)
    with st.container(horizontal=True, gap="xsmall"):
        for kind in PICTURES:
            downloads.button(net, f"{picture}.{kind}", options, kind.upper())
    return options


def _map_controls(net: NetworkRecord, width: str | float) -> FigureOptions:
    left, right = st.columns([3, 2])
    with left:
        hint = (
            "Automatic names the modules of a large map, and otherwise labels each gene that has "
            "room."
        )
        labels = choose(st.selectbox, "figure.labels", "Labels", LABEL_WORDS, help=hint)
    with right:
        hint = "In points. Most journals ask for 5 to 8."
        usual = FigureOptions.font_size
        font_size = keep(st.number_input, "figure.font", usual, "Font size", *FONT_SIZES, help=hint)
    view, whole = net.choices.view, False
    if view.arrangement in view.windows:
        hint = "Otherwise the figure holds the part that you have zoomed to."
        whole = keep(st.checkbox, "figure.whole", False, "The whole picture", help=hint)
    return FigureOptions(width, font_size, labels, whole, view.side_by_side)


def show(net: NetworkRecord, picture: str, options: FigureOptions) -> None:
    with frame.errors_in_words():
        with st.spinner("Drawing the figure"):
            if picture == MAP:
                printed = preview(net, options)
                content, about = printed.content, f"Network page. {printed.summary}"
            else:
                content, about = FILES[f"{picture}.png"].build(net, options), "Differences page."
        st.caption(f"The figure, as on the {about}")
        st.image(content, width=round(PIXELS_PER_MM * options.millimetres), output_format="PNG")
