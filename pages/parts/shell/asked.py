"""What the tab's state asks. Nothing here draws or keeps anything, so every page reads the same."""

from contextlib import suppress
from functools import partial
from typing import Any

from pages.parts.shell.state import COEXPRESSION, DIRECT, FDR, HIDDEN_FACTORS, LINKS, workspace
from thp_core.analyses.analysis import Analysis
from thp_core.analyses.declared import saved_rate
from thp_core.analyses.modules import OWN_ENRICHMENT
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.analyses.wiring.differences import DifferencesRecord
from thp_core.analyses.wiring.programmes import MODULE_WIRING, checked_comparison
from thp_core.data.dataset import DataRecord
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.link_kinds import TESTS
from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.link_kinds.direct import checked_settings
from thp_core.inference.settings import DifferenceSettings, Settings, checked_alpha
from thp_core.modules import gene_sets
from thp_core.modules.gene_sets import OwnSets
from thp_core.modules.wiring import ModuleWiring, why_no_wiring
from thp_core.network.network import NetworkRecord
from thp_core.support.caches import once
from thp_core.support.errors import DataError

USUAL = Settings()
OPENING = "why co-expression"  # in the data's memo: why it opens on that; empty if it does not
WIRING_ASKED, WIRING_GROUPS = "wiring.asked", "wiring.groups"
GENE_SETS, NAMING, COLLECTION = "gene_sets", "naming_collection", "tested_collection"
OWN_NAMES = "name_by_sets"


def read_rate(text: object) -> float:
    try:
        alpha = float(str(text).replace(",", "."))
    except ValueError:
        raise DataError(f"alpha must be a number, such as 0.05 or 1e-4, not {text!r}.") from None
    return checked_alpha(alpha)


def fdr() -> float:
    return read_rate(workspace().choices.get(FDR, USUAL.alpha))


def rate_is_as_opened() -> bool:
    """A file's answers may differ in their rates. Each keeps its own until the user sets one."""
    opened = workspace().opened
    return opened is not None and fdr() == saved_rate(opened)


def link_kind(data: DataRecord) -> str:
    if too_small_to_fit(data):
        return COEXPRESSION
    return str(workspace().choices.get(LINKS, COEXPRESSION if data.memo.get(OPENING) else DIRECT))


def links(data: DataRecord) -> tuple[str, Settings]:
    """The method, or co-expression, and the settings of the test."""
    choices = workspace().choices
    if link_kind(data) == COEXPRESSION:
        return COEXPRESSION, COEXPRESSED.settings(read_rate(choices.get("alpha", USUAL.alpha)))
    finds_changes = TESTS[choices.get("test", USUAL.test)].finds_changes
    method = "calibrated" if finds_changes else choices.get("method", "calibrated")
    return method, test_settings(data, method)


def test_settings(
    data: DataRecord, method: str, prefix: str = "", usual: Settings = USUAL
) -> Settings:
    """From the choices whose names start with `prefix`. What is not chosen is as in `usual`."""
    choices, groups = workspace().choices, list(data.groups)
    options: dict[str, Any] = {}
    for name in ("test", "correction", "alpha", "rho"):
        options[name] = choices.get(prefix + name, getattr(usual, name))
    options["alpha"] = read_rate(options["alpha"])
    if TESTS[options["test"]].takes_signs:
        options["signs"] = [choices.get(f"{prefix}sign.{group}", 1) for group in groups]
        options["alternative"] = choices.get(f"{prefix}alternative", USUAL.alternative)
    return checked_settings(groups, method, **options)


def wiring_groups(data: DataRecord) -> tuple[str, ...]:
    """A pair, one group against the rest, or none for all. At first, those of an opened file."""
    named = workspace().choices.get(WIRING_GROUPS, _opened_groups())
    groups = tuple(group for group in data.groups if group in named)
    return groups if len(data.groups) > 2 and len(groups) == len(named) else ()


def _opened_groups() -> tuple[str, ...]:
    opened = workspace().opened
    saved = opened and (MODULE_WIRING.result(opened) or DIFFERENCES.latest(opened))
    if not saved:
        return ()
    one = saved.settings.versus_rest
    return (one,) if one is not None else saved.settings.groups or ()


def wiring(data: DataRecord) -> DifferenceSettings:
    named = wiring_groups(data)
    pair, one = named if len(named) == 2 else None, named[0] if len(named) == 1 else None
    return checked_comparison(data, pair, one, fdr())


def asks_for(analysis: Analysis[Any], data: DataRecord) -> bool:
    """Whether the user, or an opened file, asks for this comparison, and it can be made."""
    current = workspace()
    is_in_file = current.opened is not None and analysis.result(current.opened) is not None
    return (is_in_file or WIRING_ASKED in current.choices) and not why_no_wiring(data)


def saved_wiring(net: NetworkRecord) -> ModuleWiring | None:
    opened = _opened_with_same_wiring(net.data)
    has_same_modules = opened is not None and opened.own_modules is net.own_modules
    return MODULE_WIRING.result(opened) if opened and has_same_modules else None


def saved_differences(data: DataRecord) -> DifferencesRecord | None:
    opened = _opened_with_same_wiring(data)
    saved = DIFFERENCES.latest(opened) if opened else None
    factors = workspace().choices.get(HIDDEN_FACTORS, 0)
    return saved if saved and saved.network.fit.hidden_factors == factors else None


def _opened_with_same_wiring(data: DataRecord) -> NetworkRecord | None:
    """The opened file, while the groups and the rate are those that it opened with."""
    same_groups = len(data.groups) < 3 or set(wiring_groups(data)) == set(_opened_groups())
    return workspace().opened_on(data) if same_groups and rate_is_as_opened() else None


def saved_sets(data: DataRecord, *, for_names: bool = False) -> OwnSets | None:
    """A file may have tested one collection of the user's, and named its modules by another."""
    opened = workspace().opened_on(data)
    if opened is None:
        return None
    naming = opened.choices.naming_sets
    if for_names and isinstance(naming, OwnSets):
        return naming
    return OWN_ENRICHMENT.result(opened)


def own_sets(data: DataRecord, *, for_names: bool = False) -> OwnSets | None:
    """Those of the GMT file, which may be refused; or else those of an opened file."""
    files: tuple[Any, ...] = workspace().choices.get(GENE_SETS, ())
    if not files:
        return saved_sets(data, for_names=for_names)
    return once(data.memo, ("own sets", files[0]), partial(gene_sets.own, data, files[0]))


def named(net: NetworkRecord) -> NetworkRecord:
    """Returns `net`, with its modules named as the user chose."""
    current = workspace()
    net.choices.given_names = current.given_names
    net.choices.naming_sets = current.choices.get(NAMING) or None
    if current.choices.get(OWN_NAMES):
        with suppress(DataError):  # the Modules page says why
            net.choices.naming_sets = own_sets(net.data, for_names=True) or net.choices.naming_sets
    return net
