"""A file uploader whose files stay in the workspace.

Streamlit's own forgets them on a change of page.
"""

import io
from collections.abc import Callable
from contextlib import nullcontext

import streamlit as st

from pages.parts.shell.markdown import plain
from pages.parts.shell.state import workspace
from thp_core.cli import streamlit_internals
from thp_core.data.source import Source
from thp_core.reading.files.containers import as_folders
from thp_core.support.wording import count

Files = tuple[Source, ...]
MOST_IN_SIGHT = 3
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
    store: Callable[[Files], None] | None = None,
) -> Files:
    """Returns the files of the choice `name`.

    New files replace the earlier ones, or with `add`, only those of the same name. `folder` offers
    folders too. `store` gets all the files after a change, and by default sets the choice.
    """
    key = f"{name}_{st.session_state.get(f'{name}_round', 0)}"

    def change(files: Files) -> None:
        if store:
            store(files)
        else:
            workspace().choices[name] = files

    def take(widget: str) -> None:
        uploads = still_there(st.session_state.get(widget))
        files = tuple(as_folders(Source.of(file) for file in uploads))
        if not files:
            return
        earlier = workspace().choices.get(name, ()) if add else ()
        names = {file.name for file in files}
        change(tuple(file for file in earlier if file.name not in names) + files)
        # A new key empties it.
        st.session_state[f"{name}_round"] = st.session_state.get(f"{name}_round", 0) + 1
        streamlit_internals.release_uploads(uploads)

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
        files: Files = workspace().choices.get(name, ())
        _list(name, files, change)
    return files


def _list(name: str, files: Files, change: Callable[[Files], None]) -> None:
    """A line for each file, with its Remove. Many are folded away."""
    place = st.expander(count(len(files), "file")) if len(files) > MOST_IN_SIGHT else nullcontext()
    with place:
        if len(files) > MOST_IN_SIGHT:
            st.button("Remove all", f"remove_{name}", type="tertiary", on_click=change, args=((),))
        for i, file in enumerate(files):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(f":material/description: {plain(file.name)}", width="stretch")
                others = files[:i] + files[i + 1 :]
                st.button(
                    "Remove", f"remove_{name}_{i}", type="tertiary", on_click=change, args=(others,)
                )


def still_there(value: object) -> list[io.BytesIO]:
    """An uploader's state holds a placeholder for a file that was removed during a rerun."""
    uploads = value if isinstance(value, list) else [value]
    return [file for file in uploads if isinstance(file, io.BytesIO)]
