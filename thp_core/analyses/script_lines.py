"""The lines of a script that load data."""

from thp_core.data.recipe import Recipe
from thp_core.support.python_code import call

SAVED = "analysis.thp"


def loading_lines(variable: str, recipe: Recipe | None) -> list[str]:
    """Data with no `recipe` came from arrays."""
    if recipe is None or recipe.is_from_memory:
        lines = [
            "# The data came from memory, and not from files alone. The saved analysis holds it.",
            f"{variable} = thp.open_analysis({SAVED!r}).data",
        ]
        first_file = SAVED
    else:
        options = recipe.options()
        function, first = ("example", "example") if recipe.example else ("load", "files")
        load = call(f"thp.{function}", options.pop(first), **options)
        lines = f"{variable} = {load}".split("\n")
        if not recipe.sources:
            return lines
        first_file = recipe.sources[0].path
    return [f"with chdir(folder_of({first_file!r})):", *(f"    {line}" for line in lines)]
