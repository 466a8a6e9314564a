"""All the choices that turn files into a Dataset.

The dashboard, the command and `load` each fill in one.
"""

import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

from thp_core.data.source import IN_MEMORY, Source, is_object
from thp_core.data.value_kind import ValueKind
from thp_core.support.errors import DataError, require_choice, require_whole
from thp_core.support.titles import title_in

CHOICES = {
    "genes_in": ("auto", "rows", "columns"),
    "decimal": ("auto", ".", ","),
    "values": ("auto", *(kind.value for kind in ValueKind)),
    "transform": ("auto", "none", "log2", "log2-cpm"),
    "normalise": ("auto", "ratios", "total", "none"),
    "zeros": ("auto", "missing", "measured"),
    "repeated_genes": ("highest", "mean", "all"),
    "repeated_samples": ("first", "mean", "all"),
    "species": ("auto", "human", "mouse", "rat", "zebrafish", "fly", "worm", "yeast", "other"),
}
ROLES = (
    "measurement",
    "gene name",
    "gene annotation",
    "sample name",
    "sample annotation",
    "statistic",
    "summary",
    "ignored",
)
CATEGORY, NUMBER = COLUMN_TYPES = ("category", "number")
_FILE_LISTS = {"files": "Data", "labels": "Labels"}  # with what an object in memory is called
_FILES, _NAME_LISTS = (
    ("symbols", "gmt"),
    ("leave_out", "genes", "also", "also_differing", "covariates", "missing", "drop_samples"),
)
# What `subject` can be besides a column: TCGA's patients, one name in several groups, or none.
BARCODE, SAME_NAME, INDEPENDENT = "barcode", "sample names", "none"
_TEXTS = ("group", "versus_rest", "reference", "sheet", "label_sheet", "measure")
_MAPPINGS = {
    "roles": '{"logFC": "statistic"}',
    "assign": '{"sample 1": "tumour"}',
    "column_types": '{"minute": "category"}',
}


@dataclass(frozen=True)
class Recipe:
    """The fields are the arguments of `load`, which describes them."""

    files: tuple[Source, ...] = ()
    labels: tuple[Source, ...] = ()
    group: str | None = None
    one_group: bool = False
    sheet: str | None = None
    label_sheet: str | None = None
    genes_in: str = "auto"
    decimal: str = "auto"
    encoding: str | None = None
    leave_out: tuple[str, ...] = ()
    merge: tuple[tuple[str, tuple[str, ...]], ...] = ()
    versus_rest: str | None = None
    reference: str | None = None
    values: str = "auto"
    transform: str = "auto"
    normalise: str = "auto"
    max_missing: float = 0.2
    repeated_genes: str = "highest"
    repeated_samples: str = "first"
    symbols: Source | None = None
    name_column: str | None = None
    species: str = "auto"
    top: int | None = None
    genes: tuple[str, ...] = ()
    gmt: Source | None = None
    gene_set: str | None = None
    also: tuple[str, ...] = ()
    also_differing: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    column_types: tuple[tuple[str, str], ...] = ()
    drop_controls: bool | None = None
    roles: tuple[tuple[str, str], ...] = ()
    measure: str | None = None
    zeros: str = "auto"
    missing: tuple[str, ...] = ()
    assign: tuple[tuple[str, str], ...] = ()
    subject: str | tuple[tuple[str, str], ...] | None = None
    same_subject: tuple[tuple[str, ...], ...] = ()
    drop_samples: tuple[str, ...] = ()
    example: str | None = None  # stands in for `files`

    @classmethod
    def of(cls, **options: Any) -> "Recipe":
        """Check options as users give them. None means the default."""
        if unknown := options.keys() - {field.name for field in fields(cls)}:
            raise DataError(f"Unknown option {min(unknown)!r}. See help(thp.load) for the options.")
        recipe = cls(
            **{name: _convert(name, value) for name, value in options.items() if value is not None}
        )
        for name, choices in CHOICES.items():
            require_choice(name, getattr(recipe, name), choices)
        for _, role in recipe.roles:
            require_choice("role", role, ROLES)
        for _, kind in recipe.column_types:
            require_choice("column type", kind, COLUMN_TYPES)
        if options.get("genes") is not None and not recipe.genes:
            raise DataError(
                "The list of genes is empty. Name at least three genes, or leave the list out."
            )
        if recipe.top is not None:
            require_whole("top", recipe.top, 3)
        if not isinstance(recipe.max_missing, Real) or not 0 <= recipe.max_missing <= 0.5:
            raise DataError(
                f"max_missing must be a share from 0 to 0.5, not {recipe.max_missing!r}."
            )
        if (recipe.gmt is None) != (recipe.gene_set is None):
            raise DataError(
                "To choose genes from a gene set, give both the GMT file (gmt) and the set "
                "(gene_set)."
            )
        if (recipe.transform, recipe.normalise) == ("log2-cpm", "none"):
            raise DataError(
                "The log2-cpm transform divides by depth, which normalise 'none' forbids. For logs "
                "alone, set the transform to log2; or set normalise to ratios or total."
            )
        if recipe.one_group and recipe.group:
            raise DataError("Give either a group column or one_group, not both.")
        recipe.require_one_use_of_subjects()
        return replace(
            recipe, top=recipe.top and int(recipe.top), max_missing=float(recipe.max_missing)
        )

    def roles_among(self, titles: Collection[str]) -> dict[str, str]:
        """The user's roles by title, each in the letter case that it has among `titles`."""
        return {title_in(title, titles): role for title, role in self.roles}

    def require_one_use_of_subjects(self) -> None:
        if self.subject_column and self.subject in (self.group, *self.covariates):
            raise DataError(
                f"The column {self.subject} names the subjects, so it cannot also be the groups "
                "or a covariate. Use it for one of these."
            )

    def options(self) -> dict[str, Any]:
        """What differs from the defaults, as plain values that `of` takes back.

        Files are given by name.
        """
        changed = {
            f.name: getattr(self, f.name)
            for f in fields(self)
            if getattr(self, f.name) != f.default
        }
        if isinstance(changed.get("subject"), tuple):
            changed["subject"] = dict(changed["subject"])
        return {
            name: _plain(dict(value) if name in ("merge", *_MAPPINGS) else value)
            for name, value in changed.items()
        }

    @property
    def subject_column(self) -> str | None:
        if isinstance(self.subject, str) and self.subject not in (SAME_NAME, INDEPENDENT):
            return self.subject
        return None

    @property
    def not_groups(self) -> tuple[str, ...]:
        """The columns that have another use."""
        return (*self.covariates, self.subject_column) if self.subject_column else self.covariates

    @property
    def sources(self) -> list[Source]:
        return [source for source in (*self.files, *self.labels, self.symbols, self.gmt) if source]

    @property
    def is_from_memory(self) -> bool:
        """Whether some input was an object, which no script can load again."""
        return any(source.path.endswith(IN_MEMORY) for source in self.sources)

    def by_name(self) -> "Recipe":
        """A copy to keep and share: no uploaded bytes, and no more folders than it takes to tell
        the files apart.
        """

        top = _top_folder(self.files, self.sources)
        namesakes: dict[str, set[tuple[str, ...]]] = {}
        for source in self.sources:
            namesakes.setdefault(source.name, set()).add(tuple(source.parts))

        def shareable(source: Source) -> Source:
            if top and source.parts[: len(top)] == top:
                return source.shareable(len(source.parts) - len(top))
            twins = namesakes[source.name]
            depths = range(1, len(source.parts) + 1)
            apart = (
                depth for depth in depths if len({parts[-depth:] for parts in twins}) == len(twins)
            )
            return source.shareable(next(apart, len(source.parts)))

        files, labels = (tuple(map(shareable, some)) for some in (self.files, self.labels))
        symbols, gmt = (
            shareable(source) if source else None for source in (self.symbols, self.gmt)
        )
        return replace(self, files=files, labels=labels, symbols=symbols, gmt=gmt)


def _top_folder(files: tuple[Source, ...], sources: list[Source]) -> list[str]:
    """For files in a folder each: the folder that holds those, or the one just above it that has
    the labels.
    """
    folders = [source.parts[:-1] for source in files]
    if len(files) < 3 or len(set(map(tuple, folders))) < 2 or len(set(map(len, folders))) > 1:
        return []
    shared = next(i for i, names in enumerate(zip(*folders, strict=True)) if len(set(names)) > 1)
    top = folders[0][:shared]
    if shared < 2:  # /home/ann and /home/bob are not samples
        return []
    others = [source.parts[:-1] for source in sources[len(files) :]]
    above = (
        top[:depth] for depth in (shared - 2, shared - 1) if depth > 1 and top[:depth] in others
    )
    return next(above, top)


def _as_tuple(value: Any) -> tuple[Any, ...]:
    single = (
        isinstance(value, str | os.PathLike)
        or hasattr(value, "read")
        or not isinstance(value, Iterable)
    )
    return (value,) if single or hasattr(value, "columns") else tuple(value)


def _sources(value: Any, title: str) -> tuple[Source, ...]:
    is_list_of_paths = title == "Data" and getattr(value, "ndim", None) == 1  # such as a Series
    if isinstance(value, Mapping) or (is_object(value) and not is_list_of_paths):
        return (Source.of(value, title),)
    given = _as_tuple(value)
    return tuple(Source.of(one, f"{title} {place}") for place, one in enumerate(given, 1))


def _convert(name: str, value: Any) -> Any:
    if name in _FILE_LISTS:
        return _sources(value, _FILE_LISTS[name])
    if name in _FILES:
        return Source.of(value)
    if name in _NAME_LISTS:
        return tuple(dict.fromkeys(str(item) for item in _as_tuple(value)))
    if name in _MAPPINGS:
        if not isinstance(value, Mapping):
            raise DataError(f"{name} must be a dict, such as {_MAPPINGS[name]}.")
        return tuple((str(key), str(item)) for key, item in value.items())
    if name == "subject":
        return _subject(value)
    if name == "same_subject":
        sets = tuple(tuple(map(str, _as_tuple(samples))) for samples in _as_tuple(value))
        if any(len(samples) < 2 for samples in sets):
            raise DataError('same_subject lists samples that go together, as in [["S1", "S2"]].')
        return sets
    if name == "merge":
        if not isinstance(value, Mapping):
            raise DataError(
                'merge maps each new group to the groups in it, as in {"Luminal": ["LumA",'
                ' "LumB"]}.'
            )
        return tuple((str(new), tuple(map(str, _as_tuple(old)))) for new, old in value.items())
    return str(value) if name in _TEXTS else value


def _subject(value: Any) -> str | tuple[tuple[str, str], ...] | None:
    if isinstance(value, str):
        return value
    if not hasattr(value, "items") or hasattr(value, "columns"):
        raise DataError(
            'subject must be the title of a column, "barcode", or a dict such as {"sample 1":'
            ' "patient 1"}.'
        )
    # None, and the gaps of NumPy and pandas, stand for no subject.
    texts = [(str(sample), str(subject)) for sample, subject in value.items()]
    gaps = ("None", "nan", "NA", "<NA>")
    return tuple((sample, "" if text in gaps else text) for sample, text in texts) or None


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value.path if isinstance(value, Source) else value
