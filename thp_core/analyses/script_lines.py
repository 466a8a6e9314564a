"""The lines of a script that load data."""

from thp_core.data.recipe import Recipe
from thp_core.support.python_code import call

SAVED = "analysis.thp"


def loading_lines(variable: str, recipe: Recipe | None) -> list[str]:
    options = recipe.options() if recipe else {}
    if "example" in options:
        load = call("thp.example", options.pop("example"), **options)
    elif "files" in options:
        load = call("thp.load", options.pop("files"), **options)
    else:
        load = (
            f"thp.open_analysis({SAVED!r}).data  # the data came from arrays, which this file holds"
        )
    code = f"{variable} = {load}"
    if not (recipe and recipe.sources):
        return [code]
    indented = [f"    {line}" for line in code.split("\n")]
    return [f"with chdir(folder_of({recipe.sources[0].path!r})):", *indented]
