"""The canvas and its panel. They are a fragment, so that a click or a drag reruns nothing else."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.map import canvas, controls, panel
from pages.parts.shell import focus, frame
from pages.parts.shell.charts import download_button
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import workspace
from thp_core.export.chart_files import PANELS_NAME, panel_files
from thp_core.modules.names import module_names
from thp_core.network.network import NetworkRecord
from thp_core.network.view import View
from thp_core.plotting.scene import Scene
from thp_core.plotting.scene_builder import build_scene
from thp_core.plotting.visible_part import part_of

PANEL_WIDTH, SMALL_HEIGHT = 300, 225
KEPT_SCENES = 6


@st.fragment
def explorer(net: NetworkRecord) -> None:
    with frame.errors_in_words(), st.container(key="explorer", gap="xsmall"):
        if text := workspace().choices.pop(panel.SEARCH_AGAIN, None):
            controls.show_found(net, text)
        view = focus.view_for(net)
        above = st.container(horizontal=True, vertical_alignment="center", wrap=False)
        with_panel(net, partial(_map_then_controls, net, view, above))


def _map_then_controls(net: NetworkRecord, view: View, above: Any) -> None:
    draw = groups_side_by_side if view.side_by_side else one_picture
    with frame.errors_in_words():  # the controls are the way out of a failed view
        draw(net, view, "network")
    with above:
        controls.draw(net, view)


def with_panel(net: NetworkRecord, draw: Callable[[], object]) -> None:
    with st.container(horizontal=True, wrap=False):
        with st.container(key="picture"):
            draw()
        if panel.is_open(net):
            with st.container(key="panel", width=PANEL_WIDTH, gap="xsmall"):
                panel.draw(net)


def one_picture(
    net: NetworkRecord, view: View, key: str, height: int | None = None, *, legend: bool = True
) -> Scene:
    current, scene = workspace(), _scene(net, view)
    canvas.draw(
        scene,
        key=f"{key}_canvas",
        subject=current.subject,
        on_event=partial(_take, view),
        flight=current.flight if current.page == "Network" else 0,
        height=height,
        legend=legend,
    )
    return scene


def groups_side_by_side(
    net: NetworkRecord, view: View, key: str, only: tuple[str, ...] | None = None
) -> None:
    groups = list(only or net.data.groups)
    what = "The same genes in the same places."
    if view.module is not None:
        what = f"**{plain(module_names(net.modules).name[view.module - 1])}** in each group."
    elif part_of(net, view).has_regions:
        what = "From afar the groups look alike: zoom in, or choose a module above."
    st.caption(
        f"{what} A line's width is its {net.kind.measure} in that "
        "group, and blue is negative. A thinner line is not yet a tested difference."
    )
    across = 3 if len(groups) in (3, 5, 6) or len(groups) > 8 else 2
    height = SMALL_HEIGHT if len(groups) > across else 420
    box, scenes = st.container(), {}
    for t, group in enumerate(groups):
        if t % across == 0:
            columns = box.columns(across, gap="xsmall")
        with columns[t % across].container(gap=None):
            st.markdown(f"**{plain(group)}**")
            own_view = view.as_panel(group)
            scenes[group] = one_picture(net, own_view, f"{key}_{t}", height, legend=False)
    download_button(box, PANELS_NAME, partial(panel_files, net, scenes))


def _take(drawn: View, event: canvas.Event) -> None:
    """Drags and windows are filed under the arrangement that was drawn."""
    current = workspace()
    view = replace(drawn, drags=current.view.drags, windows=current.view.windows)
    view = view.dragged(event.drags) if event.drags else view
    view = view.zoomed(event.window) if event.zoomed else view
    focus.change(drags=view.drags, windows=view.windows)
    if current.shown:
        current.shown.choices.view = current.view
    if event.clicked:
        focus.choose(event.subject, fly=False)


def _scene(net: NetworkRecord, view: View) -> Scene:
    """A pan or a zoom changes only the window, and builds no new scene."""
    kept, key = workspace().scenes, (net, net.choices.naming, replace(view, windows={}))
    scene = next((scene for known, scene in kept if known == key), None)
    if scene is None:
        scene = build_scene(net, view)
        kept[:] = [*kept[-KEPT_SCENES:], (key, scene)]
    return replace(scene, window=view.windows.get(view.window_key))
