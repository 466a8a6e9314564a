"""The ways to begin: an example, or a file."""

import base64
import io
import zipfile
from pathlib import Path

import streamlit as st

from pages.parts.shell import frame, reopening
from pages.parts.shell.file_picker import still_there
from pages.parts.shell.state import EXAMPLE, FILES, workspace
from pages.parts.start import earlier_work
from thp_core.cli import streamlit_internals
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.downloads.catalogue import EXAMPLES, PAPER_EXAMPLE
from thp_core.support.errors import DataError
from thp_core.support.monitor import progress

EXAMPLES_IN_A_ROW = 4
FILE_HELP = (
    "A table of expression values (text, Excel, R, GEO and more) with its sample sheet, or an "
    "analysis that you saved. The Data page also takes a whole folder, or a GEO accession."
)
# Not st.image, which imports NumPy. In the dark, white becomes the page's colour, and hues stay.
PICTURE = """<style>
.thp-start-map {{ display: block; margin: auto; max-width: 100%; max-height: 52vh; }}
@media (prefers-color-scheme: dark) {{
  .thp-start-map {{ filter: invert(0.915) hue-rotate(180deg); }}
}}
</style>
<img class="thp-start-map" alt="A map of linked genes, in tinted and named modules"
  src="data:image/webp;base64,{}">"""


def picture() -> None:
    content = Path(__file__).with_name("map.webp").read_bytes()
    st.html(PICTURE.format(base64.b64encode(content).decode()))
    st.caption(
        "The TCGA example: each dot is a gene, each region a module.", text_alignment="center"
    )


def examples() -> None:
    if workspace().data is not None and EXAMPLE not in workspace().choices:
        st.caption("Your own work is kept meanwhile. You can bring it back here, or on Data.")
    clicked = st.session_state.pop("example_to_retry", None)
    for position, (name, example) in enumerate(EXAMPLES.items()):
        if position % EXAMPLES_IN_A_ROW == 0:
            row = st.columns(EXAMPLES_IN_A_ROW)
        with row[position % EXAMPLES_IN_A_ROW].container(gap="xxsmall"):
            if st.button(
                example.title,
                key=f"example_{name}",
                help=example.purpose + ("" if example.file else " It is downloaded once."),
                type="primary" if position == 0 else "secondary",
                icon=None if example.file else ":material/download:",
                width="stretch",
            ):
                clicked = name
            st.caption(example.summary, text_alignment="center")
    if clicked:
        with frame.errors_in_words():
            _open_example(clicked)  # leaves the page, unless it fails
        ways_on = {"Try again": clicked}
        if clicked == PAPER_EXAMPLE:
            ways_on["Open the same patients with 76 genes"] = "ovarian"
        row_of_buttons = st.container(horizontal=True)
        for label, name in ways_on.items():
            retry = {"example_to_retry": name}
            row_of_buttons.button(label, on_click=st.session_state.update, args=(retry,))


def _open_example(name: str) -> None:
    bar = st.empty()

    def report(stage: str, done: int, total: int) -> None:
        bar.progress(done / total, stage)

    with st.spinner("Loading the example", show_time=True), progress(report):
        from thp_core.preparing.loading import load_recipe  # Start does not wait for pandas

        try:
            data = load_recipe(Recipe.of(example=name))
        finally:
            bar.empty()
    current = workspace()
    was_example, earlier = EXAMPLE in current.choices, current.replaced
    current.start_anew({EXAMPLE: name, **EXAMPLES[name].settings})
    current.use(data)
    if was_example and earlier and EXAMPLE not in earlier.choices:
        current.replaced = earlier  # a second example does not push the user's own work out
    frame.go_to("Network")


def own_file() -> None:
    chosen = st.file_uploader(
        "Your expression data, or a saved .thp file",
        accept_multiple_files=True,
        key="own_file",
        help=FILE_HELP,
    )
    earlier_work.offer_to_bring_back()
    if uploads := still_there(chosen):
        with frame.errors_in_words():
            with st.spinner("Opening"):
                page = _open_files([Source.of(file) for file in uploads])
            streamlit_internals.release_uploads(uploads)
            frame.go_to(page)


def _open_files(files: list[Source]) -> str:
    """Returns the page that goes on with them."""
    saved = [file for file in files if _is_saved_analysis(file)]
    if not saved:
        workspace().start_anew({FILES: tuple(files)})
        return "Data"
    if len(files) > 1:
        raise DataError(f"{saved[0].name} is a saved analysis, and opens alone. Remove the others.")
    return reopening.open_saved(saved[0])


def _is_saved_analysis(file: Source) -> bool:
    """By its content too, since mail and browsers rename files."""
    if file.name.lower().endswith(".thp"):
        return True
    try:
        with zipfile.ZipFile(io.BytesIO(file.content or b"")) as archive:
            return "analysis.json" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False  # the Data page says what is wrong with it
