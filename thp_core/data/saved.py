"""The data in a saved analysis: what is kept of it, and how it is checked and rebuilt."""

from dataclasses import asdict

from thp_core.data import quality
from thp_core.data.dataset import DataRecord
from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.support.sections import Section, require, strings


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
    return {
        "title": data.title,
        "genes": data.genes,
        "file_ids": data.file_ids,
        "look_up_names": data.look_up_names,
        "groups": groups,
        "all_groups": data.all_groups,
        "annotations": data.annotations,
        "notices": [asdict(note) for note in data.notes],
        "preparation": data.recipe.options() if data.recipe else None,
    }


def to_dataset(saved: Section) -> DataRecord:
    genes, names = strings(saved["genes"]), strings([group["name"] for group in saved["groups"]])
    require(
        len(set(genes)) == len(genes) and len(set(names)) == len(names) > 0, "names are repeated"
    )
    other_names = {key: strings(saved.get(key, [])) for key in ("file_ids", "look_up_names")}
    require(
        all(len(listed) in (0, len(genes)) for listed in other_names.values()), "sizes disagree"
    )
    groups = dict(zip(names, saved["groups"], strict=True))
    for group in groups.values():
        n, adjusted = group["covariates"].shape
        require(
            group["values"].shape == (n, len(genes)) and len(group["samples"]) in (0, n),
            "sizes disagree",
        )
        subjects = strings(group.setdefault("subjects", []))
        require(len(set(subjects)) == len(subjects) in (0, n), "subjects are repeated")
        require(n - adjusted >= quality.FEWEST_SAMPLES, "a group is too small")
    annotations = {name: strings(cells) for name, cells in saved.get("annotations", {}).items()}
    samples = sum(len(group["values"]) for group in groups.values())
    require(all(len(cells) == samples for cells in annotations.values()), "sizes disagree")
    return DataRecord(
        genes,
        {name: group["values"] for name, group in groups.items()},
        to_notes(saved["notices"]),
        samples={
            name: strings(group["samples"]) for name, group in groups.items() if group["samples"]
        },
        covariates={
            name: group["covariates"] for name, group in groups.items() if group["covariates"].size
        },
        title=str(saved["title"]),
        recipe=to_recipe(saved["preparation"]),
        all_groups=tuple(strings(saved.get("all_groups", []))),
        file_ids=other_names["file_ids"],
        look_up_names=other_names["look_up_names"],
        annotations=annotations,
        subjects={name: group["subjects"] for name, group in groups.items() if group["subjects"]},
    )


def to_notes(saved: list[Section]) -> list[Notice]:
    strings([note[key] for note in saved for key in ("kind", "sentence", "clause")])
    return [Notice(**note) for note in saved]


def to_recipe(saved: Section | None) -> Recipe | None:
    return Recipe.of(**saved).by_name() if saved else None
