"""The controls of the Data page. Each is named after the option of `load` that it sets."""

from typing import Any

import streamlit as st

from pages.parts.data import group_editor, subjects, values
from pages.parts.data.values import AUTO
from pages.parts.shell.file_picker import picker
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import DATA_CHOICE, choose, keep, workspace
from thp_core.data.recipe import CATEGORY, CHOICES, NUMBER, Recipe
from thp_core.data.source import Source
from thp_core.preparing import grouping, made_groups
from thp_core.preparing.gene_choice import split_gene_list
from thp_core.reading.cells.annotation_cells import read_numbers
from thp_core.reading.formats.excel import sheet_titles
from thp_core.reading.formats.gmt import read_gmt
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.vocabulary import GROUP_COLUMN
from thp_core.support.wording import some

MANY_GENES, PROPOSED_GENES = 2000, 500
MOST_LIKELY_COLUMNS = 6  # that get a button
ONE_GROUP = "\0one group"
WAYS_TO_CHOOSE = {
    "all": "All genes",
    "top": "Those that vary most",
    "list": "A list that I paste",
    "set": "A set from a GMT file",
}
ADDED_AS = {"also": "Added by name", "also_differing": "Added because their level differs"}
ZEROS = {"auto": AUTO, "missing": "Not detected: treat as missing", "measured": "Measured values"}
SPECIES = {name: name.capitalize() for name in CHOICES["species"]} | {
    "auto": AUTO,
    "other": "Another: look nothing up",
}
NAMES_TITLE = "Covariates, cleaning and gene names"
SYMBOLS_HELP = "A table with one column of your probes or ids, and one of symbols."
ASKED_ELSEWHERE = ("roles", "measure", "sheet")  # by the table of roles, or as a question
MADE_COLUMNS = {grouping.FROM_NAMES: "From the sample names", grouping.ASSIGNED: "Assigned by hand"}


def _choose(
    name: str, label: str, options: Any, hint: str, widget: Any = st.selectbox, **kwargs: Any
) -> Any:
    return choose(widget, DATA_CHOICE + name, label, options, help=hint, **kwargs)


def reading_controls() -> dict[str, Any]:
    choices = workspace().choices
    options = {name: choices.get(DATA_CHOICE + name) for name in ("files", "labels", "example")}
    if not options["files"]:
        return options
    options |= {name: choices.get(DATA_CHOICE + name) for name in ASKED_ELSEWHERE}
    with st.expander("How the file is read"):
        ways = {"auto": AUTO, "rows": "In rows", "columns": "In columns"}
        options["genes_in"] = _choose(
            "genes_in", "Genes are", ways, "Flip this if genes were taken for samples."
        )
        marks = {"auto": AUTO, ".": "Point (1.5)", ",": "Comma (1,5)"}
        options["decimal"] = _choose(
            "decimal", "Decimal mark", marks, "The other mark then separates thousands."
        )
        encodings = [
            "utf-8",
            "utf-16",
            "cp1252",
            "cp1250",
            "cp1251",
            "mac-roman",
            "shift-jis",
            "gb18030",
        ]
        hint = "Change this if letters in names look wrong."
        options["encoding"] = _choose(
            "encoding", "Text encoding", encodings, hint, default=None, placeholder=AUTO
        )
        options |= _gap_controls()
        for name, label, files in (
            ("sheet", "Data sheet", options["files"]),
            ("label_sheet", "Label sheet", options["labels"]),
        ):
            if titles := _sheets(name, files or ()):
                options[name] = _choose(
                    name,
                    label,
                    titles,
                    "The sheet of the workbook.",
                    default=None,
                    placeholder=AUTO,
                )
    return options


def _gap_controls() -> dict[str, Any]:
    zeros = _choose(
        "zeros", "Zeros are", ZEROS, "Some programs write 0 for a value that they did not detect."
    )
    hint = (
        "Words or codes that stand for a missing value, with semicolons between. The usual ones are"
        " known."
    )
    label = "Also read as missing"
    codes = keep(
        st.text_input, f"{DATA_CHOICE}missing", "", label, help=hint, placeholder="-1; failed"
    )
    return {"zeros": zeros, "missing": [code.strip() for code in codes.split(";") if code.strip()]}


def _sheets(name: str, files: tuple[Any, ...]) -> list[str]:
    known = st.session_state.get(f"{name}_titles")
    if known is None or known[0] != files:
        known = st.session_state[f"{name}_titles"] = (
            files,
            max(map(sheet_titles, files), key=len, default=[]),
        )
    return list(known[1]) if len(known[1]) > 1 else []


def controls(matrix: Matrix) -> dict[str, Any] | None:
    """The options of `load`, or None until the groups are known."""
    likely = grouping.candidates(matrix)
    offered = grouping.with_suggestion(matrix)
    by_hand = [grouping.ASSIGNED] if group_editor.assigned(matrix, grouping.ASSIGNED) else []
    columns = {
        column: MADE_COLUMNS.get(column, column)
        for column in (*grouping.choices(matrix), *offered.sample_info, *by_hand)
    }
    columns[ONE_GROUP] = "None: all samples are one group"
    hint = (
        "The column that says which subtype or condition each sample is in. A + combines two "
        "columns."
    )
    group = _choose(
        "group", "Group column", columns, hint, default=likely[0] if len(likely) == 1 else None
    )
    if group not in (None, ONE_GROUP, grouping.ASSIGNED):
        group = _as_read(offered, group)
    if group != ONE_GROUP:
        group_editor.table(offered, group)
    if group is None:
        return None
    options = _gene_controls(matrix) | _further_genes()
    options |= {"one_group": True} if group == ONE_GROUP else _group_options(offered, group)
    options |= subjects.controls(matrix, group) | values.controls(matrix)
    return options | _value_controls(matrix, (group, options["subject"]))


def _as_read(matrix: Matrix, column: str) -> str:
    """Offers to cut a number, or to keep the labels that are taken for no group."""
    if cuts := grouping.cuts(matrix, column):
        own = column + made_groups.AT
        ways = {cut: cut.removeprefix(column).strip().capitalize() for cut in cuts}
        ways[own] = "Cut at a value"
        if not made_groups.is_scattered(matrix.sample_info[column]):
            ways[column] = "Each value is a group"
        hint = "This column holds numbers on a scale. A value at the cut goes to the lower group."
        way = _choose(f"cut.{column}", "Make groups from the numbers", ways, hint)
        if way != own:
            return str(way)
        hint = "Until you give one, the median is used."
        key = f"{DATA_CHOICE}cut_at.{column}"
        limit = keep(st.number_input, key, None, "Value", format="%g", help=hint)
        return cuts[0] if limit is None else f"{own}{limit:.12g}"
    written = column + made_groups.AS_WRITTEN
    labels = grouping.study_labels(matrix, column)[0]
    pairs = zip(grouping.labels_in(matrix, written), labels, strict=True)
    if lost := grouping.sizes([cell for cell, label in pairs if label != cell]):
        hint = (
            "Words for unknown, and the assay's pools, blanks and calibrators, are left out. "
            "Labels that differ only in letter case are one group."
        )
        label = plain(f"{written}: keep {some(lost, 3)}")
        if keep(st.checkbox, f"{DATA_CHOICE}as_written.{column}", False, label, help=hint):
            return written
    return column


def ask_for_groups(matrix: Matrix) -> None:
    offered, likely = grouping.with_suggestion(matrix), grouping.candidates(matrix)
    is_suggested = grouping.FROM_NAMES in offered.sample_info and not likely
    if is_suggested:
        ask = (
            f"{plain(grouping.suggestion(offered))} Use them, add a label file, or assign groups by"
            " hand."
        )
    elif likely:
        ask = "More than one column could be the groups. Which do you want to compare?"
    else:
        ask = "Now add a label file, choose the group column, or assign groups by hand."
    st.info(
        f"Found {len(matrix.samples):,} samples and {len(matrix.genes):,} genes. {ask}",
        icon=":material/help:",
    )
    if is_suggested:
        st.button(
            "Use these groups", type="primary", on_click=_use_column, args=(grouping.FROM_NAMES,)
        )
    _column_buttons(matrix, likely)
    for notice in matrix.notices:
        if notice.warning:
            st.caption(plain(notice))
    with st.expander("What was read"):
        for notice in matrix.notices:
            if not notice.warning:
                st.caption(plain(notice))


def _column_buttons(matrix: Matrix, columns: list[str]) -> None:
    """Columns titled like groups come first, and then those with the fewest groups."""
    sizes = {name: grouping.sizes(grouping.study_labels(matrix, name)[0]) for name in columns}
    ranked = sorted(columns, key=lambda name: (not GROUP_COLUMN.match(name), len(sizes[name])))
    for column in ranked[:MOST_LIKELY_COLUMNS]:
        button, groups = st.columns([1, 2], vertical_alignment="center")
        button.button(
            plain(column), f"groups_{column}", on_click=_use_column, args=(column,), width="stretch"
        )
        groups.caption(plain(some((f"{name} ({n:,})" for name, n in sizes[column].items()), 4)))
    if len(columns) > MOST_LIKELY_COLUMNS:
        st.caption("The other columns are under *Group column*.")


def _use_column(column: str) -> None:
    workspace().choices[group_editor.GROUP] = column


def ask_for_symbols() -> None:
    """An uploader for beside the warning. It hands its file to the folded one."""

    def hand_over(files: tuple[Source, ...]) -> None:
        workspace().choices[f"{DATA_CHOICE}symbols"] = files

    picker("asked_symbols", "Table of probes and symbols", SYMBOLS_HELP, store=hand_over)


def _group_options(matrix: Matrix, column: str) -> dict[str, Any]:
    assign = group_editor.assigned(matrix, column)
    if column == grouping.ASSIGNED:
        options: dict[str, Any] = {"assign": dict.fromkeys(matrix.samples, "") | assign}
    else:
        options = {"group": column, "assign": assign}
    recipe = Recipe.of(**options)
    labelled = grouping.with_further_labels(matrix, recipe)
    return options | _group_controls(labelled, grouping.group_column(labelled, recipe))


def _gene_controls(matrix: Matrix) -> dict[str, Any]:
    hint = (
        f"Links are easier to find among fewer genes, so above {MANY_GENES:,} the top "
        f"{PROPOSED_GENES} are proposed. Differences in level use every gene, whatever you choose."
    )
    with st.container(horizontal=True):
        way = _choose(
            "choice",
            "Genes to analyse",
            WAYS_TO_CHOOSE,
            hint,
            default="top" if len(matrix.genes) > MANY_GENES else "all",
        )
        if way == "top":
            hint = (
                "By variance within groups. Genes that only differ between groups can be added "
                "below."
            )
            return {
                "top": keep(
                    st.number_input,
                    f"{DATA_CHOICE}top",
                    PROPOSED_GENES,
                    "How many",
                    3,
                    step=100,
                    help=hint,
                    width=140,
                )
            }
    if way == "list":
        text = keep(
            st.text_area,
            f"{DATA_CHOICE}genes",
            "",
            "Gene names",
            help="One on each line, or with commas between.",
        )
        return {"genes": split_gene_list(text) or None}
    if way == "set" and (
        gmt := picker(f"{DATA_CHOICE}gmt", "GMT file", "From MSigDB, Enrichr or WikiPathways.")
    ):
        chosen = _choose(
            "gene_set", "Gene set", list(read_gmt(gmt[0])), "Type to search.", default=None
        )
        return {"gmt": gmt[0], "gene_set": chosen} if chosen else {}
    return {}


def _further_genes() -> dict[str, Any]:
    choices, box = workspace().choices, "genes_to_add"

    def add() -> None:
        names = [*choices.get(f"{DATA_CHOICE}also", ()), *split_gene_list(st.session_state[box])]
        choices[f"{DATA_CHOICE}also"] = list(dict.fromkeys(names))
        st.session_state[box] = ""

    options = {}
    with st.expander("Add genes by name"):
        hint = "Symbols or ids, with commas between. They are analysed besides the chosen genes."
        st.text_input("Also analyse", key=box, help=hint, placeholder="CD3D, LCK", on_change=add)
        for name, label in ADDED_AS.items():
            if names := choices.get(DATA_CHOICE + name):
                hint = "A gene's cross takes it out again."
                options[name] = _choose(name, label, names, hint, st.multiselect, default=[])
    return options


def _group_controls(matrix: Matrix, column: str) -> dict[str, Any]:
    sizes = {
        group: f"{group} ({n})"
        for group, n in grouping.sizes(grouping.study_labels(matrix, column)[0]).items()
    }
    with st.expander("Leave out, merge or contrast groups"):
        leave_out = _leave_out(sizes)
        free = {group: words for group, words in sizes.items() if group not in leave_out}
        merge: dict[str, list[str]] = {}
        while len(free) > 1:
            label, hint = "Also merge" if merge else "Merge", "These become one group."
            chosen = _choose(f"merge.{len(merge)}", label, free, hint, st.multiselect, default=[])
            if len(chosen) < 2:
                break
            merge[" + ".join(chosen)] = chosen
            free = {group: words for group, words in free.items() if group not in chosen}
        hint = "This group is compared with all the others together, as in the paper."
        versus_rest = _choose(
            "versus_rest", "One against the rest", [*free, *merge], hint, default=None
        )
        options = {"leave_out": leave_out, "merge": merge, "versus_rest": versus_rest}
        if versus_rest is None:
            hint = "The control. Changes in level are measured from this group."
            look = {"default": None, "placeholder": AUTO}
            options["reference"] = _choose(
                "reference", "Reference group", [*free, *merge], hint, **look
            )
    return options


def _leave_out(sizes: dict[str, str]) -> list[str]:
    """One group must stay."""
    if len(sizes) < 2:
        return []
    choices, name = workspace().choices, f"{DATA_CHOICE}leave_out"
    if set(sizes) <= set(choices.get(name, ())):  # chosen for another group column
        del choices[name]
    hint = "These samples are not analysed."
    return list(
        _choose(
            "leave_out",
            "Leave out",
            sizes,
            hint,
            st.multiselect,
            default=[],
            max_selections=len(sizes) - 1,
        )
    )


def _column_types(matrix: Matrix, covariates: list[str]) -> dict[str, str]:
    """A choice for each covariate that holds numbers."""
    ways = {"auto": AUTO, CATEGORY: "Categories", NUMBER: "A number"}
    hint = "Categories, such as litters, each have their own level. A number has a straight line."
    chosen = {}
    for column in covariates:
        if read_numbers(matrix.sample_info[column], column, as_trait=True) is None:
            continue
        kind = _choose(f"column_types.{column}", plain(f"Take {column} as"), ways, hint)
        if kind != "auto":
            chosen[column] = kind
    return chosen


def _value_controls(matrix: Matrix, taken: tuple[str | None, ...]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    with st.expander(NAMES_TITLE):
        others = [column for column in matrix.sample_info if column not in taken]
        hint = (
            "Batch, age or sex can make genes look linked. A network has them regressed out "
            "within each group, and the test of levels allows for them."
        )
        options["covariates"] = _choose(
            "covariates", "Adjust for", others, hint, st.multiselect, default=[]
        )
        options["column_types"] = _column_types(matrix, options["covariates"])
        shares = {
            share: f"over {share:.0%} missing" if share else "any value missing"
            for share in (0, 0.05, 0.1, 0.2, 0.3, 0.5)
        }
        hint = (
            "In any one group, and for the network only. Smaller gaps are filled with values drawn "
            "from the same gene and group."
        )
        options["max_missing"] = _choose(
            "max_missing", "Set aside genes with", shares, hint, default=0.2
        )
        ways = {
            "highest": "Keep the one with the highest mean",
            "mean": "Average them",
            "all": "Keep all, numbered",
        }
        options["repeated_genes"] = _choose(
            "repeated_genes", "Repeated genes", ways, "Such as several probes of one gene."
        )
        ways = {"first": "Keep the first", "mean": "Average them", "all": "Keep all"}
        options["repeated_samples"] = _choose(
            "repeated_samples",
            "Repeated samples",
            ways,
            "A sample counted twice gives false links.",
        )
        hint = "Such as AFFX probes and ERCC spike-ins, which measure the assay and not the sample."
        label = "Keep control probes in the network"
        if keep(st.checkbox, f"{DATA_CHOICE}keep_controls", False, label, help=hint):
            options["drop_controls"] = False
        hint = "Needed only where the ids do not tell, as with rat and mouse symbols."
        options["species"] = _choose("species", "Species", SPECIES, hint)
        if matrix.gene_info:
            hint = "A column of the data file that has gene symbols."
            options["name_column"] = _choose(
                "name_column", "Name genes by", list(matrix.gene_info), hint, default=None
            )
        options["symbols"] = next(
            iter(picker(f"{DATA_CHOICE}symbols", "Table of gene symbols", SYMBOLS_HELP)), None
        )
    return options
