"""A file uploader whose files stay in the workspace.

Streamlit's own forgets them on a change of page.
"""

import io
from collections.abc import Callable

import streamlit as st

from pages.parts.shell.markdown import plain
from pages.parts.shell.state import workspace
from thp_core.cli import streamlit_internals
from thp_core.data.source import Source
from thp_core.reading.files.containers import as_folders
from thp_core.support.wording import some

FOLDER_HELP = (
    "For a folder for each sample, as Salmon and kallisto write: choose the folder that holds them "
    "all."
)


def picker(
    name: str,
    label: str,
    hint: str,
    *,
    several: bool = False,
    add: bool = False,
    folder: bool = False,
    on_new: Callable[[], None] | None = None,
) -> tuple[Source, ...]:
    """New files replace the earlier ones, or with `add`, only those of the same name.

    `folder` offers folders too.
    """
    key = f"{name}_{st.session_state.get(f'{name}_round', 0)}"

    def take(widget: str) -> None:
        uploads = still_there(st.session_state.get(widget))
        choices = workspace().choices
        if files := as_folders(Source.of(file) for file in uploads):
            earlier = [
                f
                for f in choices.get(name, ())
                if add and f.name not in {new.name for new in files}
            ]
            choices[name] = (*earlier, *files)
            # A new key empties it.
            st.session_state[f"{name}_round"] = st.session_state.get(f"{name}_round", 0) + 1
            streamlit_internals.release_uploads(uploads)
            if on_new:
                on_new()

    with st.container(gap="xsmall", key=f"picker_{name}"):
        st.file_uploader(
            label, accept_multiple_files=several, key=key, help=hint, on_change=take, args=(key,)
        )  # type: ignore[call-overload,unused-ignore]
        if folder:
            with st.popover("Or a whole folder", type="tertiary", icon=":material/folder_open:"):
                st.file_uploader(
                    "Folder",
                    accept_multiple_files="directory",
                    key=f"{key}_folder",
                    help=FOLDER_HELP,
                    on_change=take,
                    args=(f"{key}_folder",),
                )
        files: tuple[Source, ...] = workspace().choices.get(name, ())
        if files:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(
                    f":material/description: {plain(some((file.name for file in files), 3))}",
                    width="stretch",
                )
                if not on_new:
                    st.button(
                        "Remove",
                        key=f"remove_{name}",
                        type="tertiary",
                        on_click=workspace().choices.pop,
                        args=(name, None),
                    )
    return files


def still_there(value: object) -> list[io.BytesIO]:
    """An uploader's state holds a placeholder for a file that was removed during a rerun."""
    uploads = value if isinstance(value, list) else [value]
    return [file for file in uploads if isinstance(file, io.BytesIO)]
