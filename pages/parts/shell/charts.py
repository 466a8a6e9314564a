"""Charts on the page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

CHART_TOOLS = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}


def show_chart(figure: Any, place: Any = st) -> None:
    place.plotly_chart(figure, config=CHART_TOOLS)


def small_chart(figure: Any) -> None:
    st.plotly_chart(figure, config={"displayModeBar": False})


def clickable_chart(figure: Any, key: str, on_click: Callable[[Any], None]) -> None:
    """`on_click` gets the custom data of the point that was clicked."""

    def clicked() -> None:
        for point in st.session_state[key].selection.points[:1]:
            on_click(point["customdata"])

    figure.update_xaxes(fixedrange=True).update_yaxes(fixedrange=True)
    st.plotly_chart(
        figure,
        key=key,
        on_select=clicked,
        selection_mode="points",
        config={"displayModeBar": False},
    )
