"""What the tab's state asks. Nothing here draws or keeps anything, so every page reads the same."""

from contextlib import suppress
from functools import partial
from typing import Any

from pages.parts.shell.state import COEXPRESSION, DIRECT, FDR, LINKS, workspace
from thp_core.analyses.declared import saved_rate
from thp_core.analyses.modules import OWN_ENRICHMENT
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.analyses.wiring.programmes import MODULE_WIRING, checked_comparison
from thp_core.data.dataset import DataRecord
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.link_kinds import TESTS
from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.link_kinds.direct import checked_settings
from thp_core.inference.settings import DifferenceSettings, Settings, checked_alpha
from thp_core.modules import gene_sets
from thp_core.modules.gene_sets import OwnSets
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
    alpha = read_rate(choices.get("alpha", USUAL.alpha))
    if link_kind(data) == COEXPRESSION:
        return COEXPRESSION, COEXPRESSED.settings(alpha)
    test = choices.get("test", USUAL.test)
    options: dict[str, Any] = {"correction": choices.get("correction", USUAL.correction)}
    options["rho"] = choices.get("rho", USUAL.rho)
    if TESTS[test].takes_signs:
        options["signs"] = [choices.get(f"sign.{group}", 1) for group in data.groups]
        options["alternative"] = choices.get("alternative", USUAL.alternative)
    method = "calibrated" if TESTS[test].finds_changes else choices.get("method", "calibrated")
    return method, checked_settings(list(data.groups), method, test=test, alpha=alpha, **options)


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


def wiring_is_as_opened(data: DataRecord) -> bool:
    same_groups = len(data.groups) < 3 or set(wiring_groups(data)) == set(_opened_groups())
    return same_groups and rate_is_as_opened() and workspace().opened_on(data) is not None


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
