"""The figure on the Export page: its options, its buttons and its preview."""

import streamlit as st

from pages.parts.export import downloads
from pages.parts.shell import frame
from pages.parts.shell.state import choose, keep, workspace
from thp_core.export.files import preview
from thp_core.network.network import NetworkRecord
from thp_core.plotting.print_figure.options import FONT_SIZES, WIDTHS, FigureOptions

WIDTH_WORDS = {"two": "Two columns (183 mm)", "one": "One column (89 mm)", "other": "Another width"}
LABEL_WORDS = {"auto": "Automatic", "all": "All genes", "hubs": "Hubs", "marked": "Marked genes"}
PIXELS_PER_MM = 5


def controls(net: NetworkRecord) -> FigureOptions:
    width = choose(
        st.selectbox,
        "figure.width",
        "Figure width",
        WIDTH_WORDS,
        help="Its width on the printed page.",
    )
    if width == "other":
        width = keep(
            st.number_input,
            "figure.mm",
            120,
            "Width in mm",
            *WIDTHS,
            help="The height follows from it.",
        )
    left, right = st.columns([3, 2])
    with left:
        hint = (
            "Automatic names the modules of a large map, and otherwise labels each gene that has "
            "room."
        )
        labels = choose(st.selectbox, "figure.labels", "Labels", LABEL_WORDS, help=hint)
    with right:
        hint = "In points. Most journals ask for 5 to 8."
        font_size = keep(
            st.number_input,
            "figure.font",
            FigureOptions.font_size,
            "Font size",
            *FONT_SIZES,
            help=hint,
        )
    view, whole = net.choices.view, False
    if view.arrangement in view.windows:
        hint = "Otherwise the figure holds the part that you have zoomed to."
        whole = keep(st.checkbox, "figure.whole", False, "The whole picture", help=hint)
    side_by_side = bool(workspace().choices.get("side_by_side")) and len(net.data.groups) > 1
    options = FigureOptions(width, font_size, labels, whole, side_by_side)
    with st.container(horizontal=True, gap="xsmall"):
        for name in downloads.FIGURE_FILES:
            downloads.button(net, name, options)
    return options


def show(net: NetworkRecord, options: FigureOptions) -> None:
    with frame.errors_in_words():
        with st.spinner("Drawing the figure"):
            printed = preview(net, options)
        st.caption(f"The figure, as on the Network page. {printed.summary}")
        st.image(
            printed.content, width=round(PIXELS_PER_MM * options.millimetres), output_format="PNG"
        )
