"""The data in a saved analysis: what is kept of it, and how it is checked and rebuilt."""

from dataclasses import asdict, replace

import numpy as np

from thp_core.data.dataset import DataRecord, Reads
from thp_core.data.notice import Notice
from thp_core.data.recipe import CHOICES, Recipe
from thp_core.support.sections import Section, require, strings

OTHER_NAMES = ("file_ids", "look_up_names", "symbols")  # lists with one for each gene, or empty


def of_dataset(data: DataRecord) -> Section:
    groups = [
        {
            "name": group,
            "samples": data.samples.get(group, []),
            "subjects": data.subjects.get(group, []),
            "values": x,
            "covariates": data.covariates.get(group, x[:, :0]),
        }
        for group, x in data.groups.items()
    ]
    saved = {
        "title": data.title,
        **_of_genes(data),
        "species": data.species,
        "groups": groups,
        "all_groups": data.all_groups,
        "annotations": data.annotations,
        "notices": [asdict(note) for note in data.notes],
        "preparation": data.recipe.options() if data.recipe else None,
    }
    if data.pooled_covariates:
        saved["pooled_covariates"] = [
            {"name": name, "columns": columns} for name, columns in data.pooled_covariates.items()
        ]
    if data.reads:
        saved["reads"] = data.reads._asdict()
    if data.whole:
        saved["cleaned"] = _of_whole(data.whole)
    return saved


def _of_whole(whole: DataRecord) -> Section:
    """A saved array holds no NaN, so the gaps are listed by their places."""
    groups = []
    for x in whole.groups.values():
        gaps = np.flatnonzero(np.isnan(x))
        groups.append({"values": np.nan_to_num(x) if gaps.size else x, "gaps": gaps})
    return _of_genes(whole) | {"groups": groups}


def _of_genes(data: DataRecord) -> Section:
    return {key: getattr(data, key) for key in ("genes", *OTHER_NAMES)}


def to_dataset(saved: Section) -> DataRecord:
    about_genes = _about_genes(saved)
    genes = about_genes["genes"]
    names = strings([group["name"] for group in saved["groups"]])
    require(len(set(names)) == len(names) > 0, "names are repeated")
    groups = dict(zip(names, saved["groups"], strict=True))
    for group in groups.values():
        n, adjusted = group["covariates"].shape
        require(
            group["values"].shape == (n, len(genes)) and len(group["samples"]) in (0, n),
            "sizes disagree",
        )
        subjects = strings(group.setdefault("subjects", []))
        require(len(set(subjects)) == len(subjects) in (0, n), "subjects are repeated")
        require(n > max(adjusted, 1), "a group is too small")
    annotations = {name: strings(cells) for name, cells in saved.get("annotations", {}).items()}
    samples = sum(len(group["values"]) for group in groups.values())
    require(all(len(cells) == samples for cells in annotations.values()), "sizes disagree")
    pooled = {str(one["name"]): one["columns"] for one in saved.get("pooled_covariates", [])}
    require(all(x.ndim == 2 and len(x) == samples for x in pooled.values()), "sizes disagree")
    species = saved.get("species")
    require(species is None or species in CHOICES["species"][1:], "the species is unknown")
    data = DataRecord(
        **about_genes,
        groups={name: group["values"] for name, group in groups.items()},
        notes=to_notes(saved["notices"]),
        samples={
            name: strings(group["samples"]) for name, group in groups.items() if group["samples"]
        },
        covariates={
            name: group["covariates"] for name, group in groups.items() if group["covariates"].size
        },
        title=str(saved["title"]),
        recipe=to_recipe(saved["preparation"]),
        all_groups=tuple(strings(saved.get("all_groups", []))),
        reads=_to_reads(saved["reads"], samples) if "reads" in saved else None,
        annotations=annotations,
        subjects={name: group["subjects"] for name, group in groups.items() if group["subjects"]},
        pooled_covariates=pooled,
        species=species,
    )
    if "cleaned" in saved:
        return replace(data, whole=_to_whole(saved["cleaned"], data))
    return data


def _about_genes(saved: Section) -> Section:
    genes = strings(saved["genes"])
    require(len(set(genes)) == len(genes), "names are repeated")
    lists = {key: strings(saved.get(key, [])) for key in OTHER_NAMES}
    require(all(len(names) in (0, len(genes)) for names in lists.values()), "sizes disagree")
    return {"genes": genes, **lists}


def _to_reads(saved: Section, samples: int) -> Reads:
    reads = Reads(saved["depths"], saved["totals"], saved["one_read"], bool(saved["are_logs"]))
    for numbers in reads[:3]:
        require(
            numbers.shape == (samples,) and bool((numbers > 0).all()), "a depth is out of range"
        )
    return reads


def _to_whole(saved: Section, data: DataRecord) -> DataRecord:
    about_genes, groups = _about_genes(saved), {}
    for (name, n), group in zip(data.sizes.items(), saved["groups"], strict=True):
        values = group["values"].astype(float, copy=False)
        require(values.shape == (n, len(about_genes["genes"])), "sizes disagree")
        gaps = group["gaps"]
        inside = gaps.dtype.kind == "i" and ((gaps >= 0) & (gaps < values.size)).all()
        require(bool(inside), "a gap lies outside the values")
        values.flat[gaps] = np.nan
        groups[name] = values
    return replace(data, **about_genes, groups=groups, notes=[])


def to_notes(saved: list[Section]) -> list[Notice]:
    strings([note[key] for note in saved for key in ("kind", "sentence", "clause")])
    return [Notice(**note) for note in saved]


def to_recipe(saved: Section | None) -> Recipe | None:
    return Recipe.of(**saved).by_name() if saved else None
