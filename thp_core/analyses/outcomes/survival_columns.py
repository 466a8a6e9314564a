"""Finds survival in the sample sheet: a column of times, and one of events."""

import re
from dataclasses import dataclass

import pandas as pd

from thp_core.analyses.outcomes.tested_samples import LEVEL
from thp_core.data.dataset import DataRecord
from thp_core.preparing.annotations import Holds, annotation, require_column
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import some

# cBioPortal writes "1:DECEASED" and "0:LIVING"; Xena 1 and 0; the GDC "Dead" and "Alive".
_EVENT = re.compile(r"1(:.*)?|dead|deceased|died|true", re.IGNORECASE)
_NO_EVENT = re.compile(r"0(:.*)?|alive|living|censored|false", re.IGNORECASE)
_FLAG = re.compile(r"0|1|true|false", re.IGNORECASE)  # these mean what their title says
# Under such titles both codings are in use: 1 is the event in GBSG2's cens, and none in Censored.
_REVERSIBLE = re.compile(r"censor|(?<![a-z])cens|alive|living", re.IGNORECASE)
_CDISC_FLAG = "cnsr"  # the standard for clinical trials lays down that 0 is the event
MOST_CODES = 5  # different values in a column of events, with its words for unknown

_TIME_WORDS = {"time", "days", "day", "months", "month", "years", "weeks", "futime", "followup"}
_EVENT_WORDS = {"status", "event", "vital", "dead", "death", "died", "deceased", "fustat", "ind"}
_CENSOR_WORDS = {"cens", "censor", "censored", "censoring", "censorship", _CDISC_FLAG}
_OVERALL_WORDS = {"os", "overall", "survival", "surv", "to", "death", "follow", "up", "last", "fu"}
_OTHER_ENDPOINTS = {"dfs", "dss", "pfs", "rfs", "efs", "pfi", "dfi", "dmfs"}
_FOLLOW_UP = re.compile(r"last[\W_]*(follow|contact)", re.IGNORECASE)
_TIME_TO_DEATH = re.compile(r"to[\W_]*death|death[\W_]*days", re.IGNORECASE)


@dataclass(frozen=True)
class SurvivalQuestion:
    time: str
    event: str
    event_value: str
    group: str | None = None
    alpha: float = LEVEL


def usual_pairs(data: DataRecord) -> list[tuple[str, str]]:
    """The (time, event) columns whose titles and codes are usual ones.

    Overall survival is first.
    """
    times = [name for name in data.annotations if _is_time(data, name)]
    events = [name for name in data.annotations if _is_event(data, name)]
    pairs = [
        (time, event) for time in times for event in events if _endpoint(time) == _endpoint(event)
    ]
    return sorted(pairs, key=_preference)


def event_of(data: DataRecord, time: str) -> str | None:
    """The column of events that goes with a time, as DFS_STATUS goes with DFS_MONTHS.

    Its coding need not be a usual one. None if the titles do not tell.
    """
    for paired, event in usual_pairs(data):
        if paired == time:
            return event
    alike = []
    for name in data.annotations:
        is_named_so = _words(name) & (_EVENT_WORDS | _CENSOR_WORDS) or _words(name) < _words(time)
        if name == time or not is_named_so or _subject_of(name) != _subject_of(time):
            continue
        if 0 < len(event_values(data, name)) <= MOST_CODES:
            alike.append(name)
    return alike[0] if len(alike) == 1 else None


def _subject_of(title: str) -> set[str]:
    """The words that say which event is meant, such as relapse. Overall survival has none."""
    general = _TIME_WORDS | _EVENT_WORDS | _CENSOR_WORDS | _OVERALL_WORDS | {"free", "is", "in"}
    return _words(title) - general


def asked(
    data: DataRecord, time: str | None, event: str | None, event_value: object, group: str | None
) -> SurvivalQuestion:
    """Fills in what the user left out, where the sheet leaves no doubt."""
    if time is not None:
        time = require_column(data, time)
    if event is not None:
        event = require_column(data, event)
    elif time is not None:
        event = event_of(data, time)
    if time is None or event is None:
        fitting = [
            pair
            for pair in usual_pairs(data)
            if time in (None, pair[0]) and event in (None, pair[1])
        ]
        if not fitting:
            raise DataError(
                "No usual pair of survival columns was found among "
                f"{some(data.annotations, 20) or 'the columns of the samples'}. Name the column of "
                "times (time) and that of events (event)."
            )
        time, event = fitting[0]
    values = event_values(data, event)
    if event_value is None:
        if (usual := usual_event_value(event, values)) is None:
            raise Question(
                f"Which value of {event} means that the event happened?", "event_value", values
            )
        return SurvivalQuestion(time, event, usual, group)
    same = [value for value in values if value.casefold() == _as_code(event_value).casefold()]
    if not same:
        raise Question(
            f"No sample has {event_value!r} in {event}, so there are no events.",
            "event_value",
            values,
        )
    return SurvivalQuestion(time, event, same[0], group)


def event_codes(data: DataRecord, event: str) -> pd.Series:
    """Each sample's value as text; NaN if it is unknown."""
    return annotation(data, event).values.map(_as_code, na_action="ignore").astype(object)


def event_values(data: DataRecord, event: str) -> list[str]:
    return sorted(event_codes(data, event).dropna().unique())


def usual_event_value(title: str, values: list[str]) -> str | None:
    """None unless the coding is a usual one. R's 1 and 2 are not: there, 1 means alive."""
    events = [value for value in values if _EVENT.fullmatch(value)]
    others = [value for value in values if not _EVENT.fullmatch(value)]
    if not values or not all(map(_NO_EVENT.fullmatch, others)):
        return None
    if _CDISC_FLAG in _words(title):
        return "0" if set(values) <= {"0", "1"} else None
    if _REVERSIBLE.search(title) and all(map(_FLAG.fullmatch, values)):
        return None
    if len({value.casefold() for value in events}) > 1:
        return None
    return events[0] if events else "1"


def follow_up_column(data: DataRecord, time: str) -> str | None:
    """TCGA gives a time to death only to the dead, and to the living a last follow-up."""
    if not _TIME_TO_DEATH.search(time):
        return None
    for name in data.annotations:
        if _FOLLOW_UP.search(name) and _holds_numbers(data, name):
            return name
    return None


def _as_code(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).strip()


def _words(title: str) -> set[str]:
    return set(re.findall(r"[a-z]+", title.casefold()))


def _endpoint(title: str) -> set[str]:
    return _words(title) & _OTHER_ENDPOINTS


def _is_time(data: DataRecord, name: str) -> bool:
    words = _words(name)
    telling = _TIME_WORDS | _OTHER_ENDPOINTS | {"os", "survival"}
    if not words & telling or not words <= telling | _OVERALL_WORDS | {"event"}:
        return False
    is_last_contact = _FOLLOW_UP.search(name) and any(map(_TIME_TO_DEATH.search, data.annotations))
    return not is_last_contact and _holds_numbers(data, name) and len(event_values(data, name)) > 2


def _is_event(data: DataRecord, name: str) -> bool:
    words = _words(name)
    telling = _EVENT_WORDS | _CENSOR_WORDS | _OTHER_ENDPOINTS | {"os"}
    if not words & telling or not words <= telling | _OVERALL_WORDS:
        return False
    return usual_event_value(name, event_values(data, name)) is not None


def _holds_numbers(data: DataRecord, name: str) -> bool:
    return annotation(data, name).holds is Holds.NUMBERS


def _preference(pair: tuple[str, str]) -> tuple[bool, int]:
    time, event = map(_words, pair)
    return bool(_endpoint(pair[0])), -("os" in time) - ("os" in event)
