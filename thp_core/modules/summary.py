"""The modules in one table, and in one sentence."""

import pandas as pd

from thp_core.modules.names import PUBLIC_COLUMNS, module_names
from thp_core.modules.record import Modules
from thp_core.modules.scores import group_comparison
from thp_core.support.wording import count

LEVEL = 0.05


def module_summary(modules: Modules) -> pd.DataFrame:
    """The modules' names, and with several groups the comparison of their scores."""
    names = module_names(modules)
    comparison = modules.once("comparison", lambda: group_comparison(modules))
    return names[PUBLIC_COLUMNS].join(comparison).assign(source=names.source)


def modules_sentence(summary: pd.DataFrame, alpha: float = LEVEL) -> str:
    if summary.empty:
        return "No genes clearly rise and fall together, so there are no modules."
    genes = count(int(summary["size"].sum()), "gene")
    sentence = f"{genes} form {count(len(summary), 'module')}"
    if named := int(summary.term.notna().sum()):
        sentence += f"; {named} match{'es' if named == 1 else ''} a known gene set"
    if "groups_q_value" in summary:
        number = int((summary.groups_q_value <= alpha).sum())
        differing = {0: "none differs clearly", 1: "1 differs"}.get(number, f"{number:,} differ")
        sentence += f", and {differing} in level between the groups"
    return f"{sentence}."
