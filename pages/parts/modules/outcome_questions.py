"""What the tab asks about annotations and survival, for the Modules page and the exports alike."""

from contextlib import suppress
from typing import Any

from pages.parts.shell import asked
from pages.parts.shell.state import workspace
from thp_core.analyses.outcomes import survival_columns
from thp_core.analyses.outcomes.declaration import SURVIVAL, TRAITS
from thp_core.analyses.outcomes.survival import read_outcomes
from thp_core.analyses.outcomes.survival_columns import SurvivalQuestion
from thp_core.analyses.outcomes.traits import TraitQuestion
from thp_core.data.dataset import DataRecord
from thp_core.inference.pairing import is_paired
from thp_core.network.network import NetworkRecord
from thp_core.support.errors import DataError

GROUP, TIME = "outcomes.group", "outcomes.time"
EVENT, VALUE = "outcomes.event.{}", "outcomes.value.{}"  # for a time, and for an event column


def traits(data: DataRecord) -> TraitQuestion:
    saved = _saved(TRAITS.name)
    return TraitQuestion(_group(data, saved), _rate(saved))


def survival(data: DataRecord) -> SurvivalQuestion | None:
    """None until the time, the event's column and its value are all known."""
    time, event, value = survival_choices(data)
    if time is None or event is None or value is None:
        return None
    saved = _saved(SURVIVAL.name)
    return SurvivalQuestion(time, event, value, _group(data, saved), _rate(saved))


def survival_choices(data: DataRecord) -> tuple[str | None, str | None, str | None]:
    """Time, event and value: each the user's, or else an opened file's, or else the usual one."""
    saved = _saved(SURVIVAL.name)
    usual_time, event = next(iter(survival_columns.usual_pairs(data)), (None, None))
    if saved:
        usual_time, event = saved.time, saved.event
    time = _chosen(TIME, data.annotations, usual_time)
    if time is None:
        return None, None, None
    if time != usual_time:
        event = survival_columns.event_of(data, time)
    event = _chosen(EVENT.format(time), data.annotations, event)
    if event is None:
        return time, None, None
    values = survival_columns.event_values(data, event)
    usual = survival_columns.usual_event_value(event, values)
    if saved and saved.event == event:
        usual = saved.event_value
    return time, event, _chosen(VALUE.format(event), values, usual)


def keep(net: NetworkRecord) -> None:
    """Gives both questions to the network, but none that the data refuses."""
    TRAITS.keep(net, traits(net.data))
    SURVIVAL.keep(net, None)
    if question := survival(net.data):
        with suppress(DataError):  # the Survival tab says why
            read_outcomes(net.data, question)
            SURVIVAL.keep(net, question)


def _saved(name: str) -> Any:
    opened = workspace().opened
    return opened.results.get(name) if opened else None


def _chosen(name: str, options: Any, default: str | None) -> str | None:
    chosen: str | None = workspace().choices.get(name, default)
    return chosen if chosen is None or chosen in options else default


def _group(data: DataRecord, saved: Any) -> str | None:
    """Only where subjects occur in several groups, or an opened file chose one."""
    if saved and saved.group:
        return _chosen(GROUP, data.groups, saved.group)
    return _chosen(GROUP, data.groups, next(iter(data.groups))) if is_paired(data) else None


def _rate(saved: Any) -> float:
    return float(saved.alpha) if saved and asked.rate_is_as_opened() else asked.fdr()
