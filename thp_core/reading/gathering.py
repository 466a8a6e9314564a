"""From the data files, folders and archives that the user gave to one matrix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import PACKING, Source
from thp_core.reading.combine import combine, require_room
from thp_core.reading.files import containers
from thp_core.reading.files.other_kinds import kind_by_name
from thp_core.reading.formats import per_sample, tenx
from thp_core.reading.formats.detect import read_file
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import measures
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError, Question
from thp_core.support.monitor import advance, checkpoint
from thp_core.support.wording import count, some

_GENE_LEVEL = re.compile(r"\.genes\.(sf|results)|ReadsPerGene")
_RESULT = re.compile(
    r"(quant(\.genes)?\.sf|abundance\.tsv|(genes|isoforms)\.results|ReadsPerGene\.out\.tab"
    r"|\.(?i:rcc))$"
)


class Gathered(NamedTuple):
    matrix: Matrix
    spare: list[Source]  # what else the folders and archives hold


def gather(recipe: Recipe, hints: Hints) -> Gathered:
    """Every file that is given by itself is read.

    In a folder or an archive, the data is looked for.
    """
    packed = [source for source in recipe.files if containers.is_container(source)]
    loose = [source for source in recipe.files if source not in packed]
    inside = [containers.members(source) for source in packed]
    everything = [member for members in inside for member in members]
    label_names = {source.name for source in recipe.sources if source not in recipe.files}

    def can_be_data(member: Source) -> bool:
        return containers.can_be_data(member.name) and member.name not in label_names

    inside = [list(filter(can_be_data, members)) for members in inside]
    candidates = [member for members in inside for member in members]

    if trios := tenx.find_trios([*loose, *candidates]):
        matrix, trios = tenx.read_runs(trios, recipe)
        used = [source for trio in trios for source in (trio.matrix, trio.features, trio.barcodes)]
        return Gathered(matrix, _without([*loose, *everything], used))
    if packed and not candidates:
        raise _no_data(packed[0], everything)
    if family := _sample_files(candidates, recipe):
        used = [*loose, *family]
        matrix = _read_all(used, replace(recipe, sheet=None), hints)
        return Gathered(matrix, _without(everything, used))
    if not packed:
        return Gathered(_read_all(loose, recipe, hints), [])
    found = [(source, read_file(source, recipe, hints)) for source in loose]
    for container, members in zip(packed, inside, strict=True):
        found += _matrices(container, members, recipe, hints)
    used = [source for source, _ in found]
    matrices = [matrix for _, matrix in found]
    return Gathered(combine(tuple(used), matrices), _without(everything, used))


def not_read(spare: Sequence[Source]) -> list[Notice]:
    if not spare:
        return []
    names = sorted(
        dict.fromkeys(source.name for source in spare),
        key=lambda name: not containers.can_be_data(name),
    )
    sentence = f"Not read as data: {count(len(spare), 'other file')} ({some(names, 8)})."
    return [Notice("files_not_read", sentence, {"count": len(spare)})]


def _without(sources: Sequence[Source], used: Sequence[Source]) -> list[Source]:
    taken = set(map(id, used))
    return [source for source in sources if id(source) not in taken]


def _read_all(sources: Sequence[Source], recipe: Recipe, hints: Hints) -> Matrix:
    if shape := per_sample.shared_shape(sources, recipe):
        return per_sample.read_samples(sources, shape, recipe)
    matrices = []
    for done, source in enumerate(sources):
        advance("Reading files", done, len(sources))
        matrices.append(read_file(source, recipe, hints))
        require_room(matrices)
    advance("Reading files", len(matrices), len(matrices))
    return combine(tuple(sources), matrices)


def _sample_files(candidates: list[Source], recipe: Recipe) -> list[Source]:
    """The files that hold one sample each.

    Programs write several kinds, of which that for genes is taken.
    """
    one_chosen = any(recipe.sheet in (source.name, _inner_path(source)) for source in candidates)
    if len(candidates) < 2 or one_chosen:
        return []
    families: dict[object, list[Source]] = {}
    for source in candidates:
        checkpoint()
        if known := _RESULT.search(re.sub(f"({PACKING})$", "", source.name)):
            families.setdefault(known[0], []).append(source)
            continue
        try:
            shape = per_sample.shape_of(source, recipe)
        except DataError:
            continue
        if shape and len(shape.measures) == 1 and not shape.is_evident:
            # The last title may be the sample's name.
            families.setdefault(shape.header[:-1], []).append(source)
        elif shape and (shape.is_evident or any(map(measures.is_measure, shape.measures))):
            families.setdefault(shape, []).append(source)
    named = [files for kind, files in families.items() if isinstance(kind, str) and len(files) > 1]
    found = [files for files in named if _GENE_LEVEL.search(files[0].name)] or named
    if not found:
        for files in families.values():
            if len(files) > 1:
                found += _by_ending(files)
    patterns = {f"*{_ending(files)} ({len(files)} files)": files for files in found}
    if not patterns:
        return []
    chosen = next(iter(patterns)) if len(found) == 1 else recipe.sheet
    if chosen not in patterns:
        raise Question(
            "There are several kinds of file for each sample. Which is to be read?",
            "sheet",
            list(patterns),
        )
    rest = _without(candidates, [source for files in found for source in files])
    return patterns[chosen] + _named_alike(patterns[chosen], rest)


def _named_alike(family: list[Source], others: list[Source]) -> list[Source]:
    """A file that is named like the samples' files must not go missing if it is damaged."""
    shapes = {re.sub(r"\d+", "0", source.name) for source in family}
    ending = _ending(family)
    distinctive = len(re.sub(rf"\.\w+({PACKING})?$", "", ending)) > 3  # more than .txt
    alike = []
    for source in others:
        numbered_alike = re.sub(r"\d+", "0", source.name) in shapes
        if numbered_alike or (distinctive and source.name.endswith(ending)):
            alike.append(source)
    return alike


def _by_ending(files: list[Source]) -> list[list[Source]]:
    """Splits S1.counts.txt and S1.fpkm.txt apart: the same samples, under different endings."""
    kinds: dict[str, list[Source]] = {}
    for source in files:
        kinds.setdefault(source.name.partition(".")[2], []).append(source)
    samples = [{source.name.partition(".")[0] for source in kind} for kind in kinds.values()]
    if len(kinds) > 1 and len(set.intersection(*samples)) > 1:
        return list(kinds.values())
    return [files]


def _ending(files: list[Source]) -> str:
    """What all the files' names end with."""
    from_the_end = zip(*(reversed(source.name) for source in files), strict=False)
    shared = takewhile(lambda letters: len(set(letters)) == 1, from_the_end)
    return "".join(letters[0] for letters in shared)[::-1]


def _inner_path(source: Source) -> str:
    return "/".join(source.parts[-2:])


def _matrices(
    container: Source, members: list[Source], recipe: Recipe, hints: Hints
) -> list[tuple[Source, Matrix]]:
    """The only matrix in a container, or its matrices for one group each."""
    twins = len({member.name for member in members}) < len(members)
    titles = [_inner_path(member) if twins else member.name for member in members]
    if recipe.sheet in titles:
        members, recipe = [members[titles.index(recipe.sheet)]], replace(recipe, sheet=None)
    if len(members) == 1:
        return [(members[0], _read_all(members, recipe, hints))]
    found: list[tuple[Source, Matrix]] = []
    choices, errors, seen = [], list[DataError](), set[str]()
    reasons: list[str] = []
    overlap = False
    for title, member in zip(titles, members, strict=True):
        try:
            matrix = read_file(member, recipe, hints)
        except NotAMatrix:
            continue
        except DataError as error:
            errors.append(error)
            # Notices are saved and shared, so they do not tell where the file lies.
            reasons.append(str(error).replace(member.path, title))
            choices.append(title)
            continue
        if len(matrix.genes) > 2 and len(matrix.samples) > 1:
            overlap = overlap or not seen.isdisjoint(matrix.samples)
            seen.update(matrix.samples)
            found.append((member, matrix))
            choices.append(title)
            require_room([matrix for _, matrix in found])
    if not found:
        raise errors[0] if errors else _no_data(container, members)
    shared_genes = set.intersection(*(set(matrix.genes) for _, matrix in found))
    if overlap or not shared_genes:
        raise Question(
            f"{container.name} holds several tables of numbers. Which one is the data?",
            "sheet",
            choices,
        )
    failed = [
        Notice("file_unreadable", f"a file in {container.name} was left out. {why}", warning=True)
        for why in reasons
    ]
    return [(found[0][0], found[0][1].noting(*failed[:5])), *found[1:]]


def _no_data(container: Source, members: list[Source]) -> DataError:
    for member in members:
        if kind := kind_by_name(member.name):
            return kind.refusal(f"{member.name} in {container.name}")
    return NotAMatrix(
        f"{container.name} holds no table of expression values "
        f"({some(member.name for member in members)}). Give the folder or archive that has the "
        "data."
    )
