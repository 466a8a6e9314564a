"""Does a module's score go with survival? One Cox model for each, stratified by group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from thp_core.analyses.outcomes.survival_columns import (
    SurvivalQuestion,
    event_codes,
    follow_up_column,
)
from thp_core.analyses.outcomes.tested_samples import (
    group_of_each_sample,
    score_matrix,
    tested_samples,
    where_tested,
)
from thp_core.data.dataset import DataRecord
from thp_core.data.notice import Notice
from thp_core.inference.group_tests import q_values_of
from thp_core.inference.survival import Outcomes, cox, log_rank
from thp_core.modules.names import module_names
from thp_core.network.network import NetworkRecord
from thp_core.preparing.annotations import Holds, annotation
from thp_core.preparing.covariates import changes
from thp_core.reading.notices import cells_read
from thp_core.support.arrays import Floats, Mask
from thp_core.support.errors import DataError
from thp_core.support.wording import count, readable, some

FEW_EVENTS = 10  # the usual rule of thumb for one covariate


@dataclass(frozen=True, eq=False)
class SurvivalRecord:
    """All arrays have a row for each sample that was tested."""

    question: SurvivalQuestion
    table: pd.DataFrame  # module, hazard_ratio, low, high, p_value, q_value; in the modules' order
    outcomes: Outcomes
    groups: np.ndarray
    scores: Floats  # samples × modules
    notes: list[Notice]

    @property
    def findings(self) -> pd.DataFrame:
        return self.table[self.table.q_value <= self.question.alpha].sort_values("p_value")

    def by_group(self) -> dict[str, Outcomes]:
        return {
            group: self.outcomes.take(self.groups == group) for group in dict.fromkeys(self.groups)
        }

    def by_score(self, module: int) -> dict[str, Outcomes]:
        """Above and below each group's median: a picture of the test, and no search for a cut."""
        score = pd.Series(self.scores[:, module - 1])
        above = (score > score.groupby(self.groups).transform("median")).to_numpy()
        sides = {"High score": above, "Low score": ~above}
        return {side: self.outcomes.take(rows) for side, rows in sides.items() if rows.any()}

    @property
    def groups_sentence(self) -> str:
        """Empty if there is only one group."""
        if len(groups := self.by_group()) < 2:
            return ""
        _, p_value = log_rank(list(groups.values()))
        verdict = "differs" if p_value <= self.question.alpha else "does not differ clearly"
        return f"Survival {verdict} between the groups (log-rank p-value {readable(p_value)})."


def module_survival(net: NetworkRecord, question: SurvivalQuestion) -> SurvivalRecord:
    return net.modules.once(question, lambda: _tested(net, question))


def survival_sentence(net: NetworkRecord, found: SurvivalRecord) -> str:
    where = where_tested(net.data, found.question.group)
    if found.findings.empty:
        return f"No module goes clearly with survival{where}."
    first = next(found.findings.itertuples())
    name = module_names(net.modules).name[first.module - 1]
    lead = "One module goes" if len(found.findings) == 1 else f"{len(found.findings):,} modules go"
    led_by = ":" if len(found.findings) == 1 else ", led by"
    return (
        f"{lead} with survival{where}{led_by} {name}, at a hazard ratio of {first.hazard_ratio:.2f}"
        f" ({first.low:.2f} to {first.high:.2f}). This is an association, untested in any other "
        "cohort."
    )


def _tested(net: NetworkRecord, question: SurvivalQuestion) -> SurvivalRecord:
    rows, outcomes, notes = read_outcomes(net.data, question)
    scores, groups = score_matrix(net)[rows], group_of_each_sample(net.data)[rows]
    beta, error = cox(scores, outcomes, groups)
    margin, p_values = special.ndtri(0.975) * error, 2 * special.ndtr(-np.abs(beta / error))
    with np.errstate(over="ignore"):  # a model that barely converges has no upper limit
        columns = {
            "module": np.arange(1, len(beta) + 1),
            "hazard_ratio": np.exp(beta),
            "low": np.exp(beta - margin),
            "high": np.exp(beta + margin),
            "p_value": p_values,
            "q_value": q_values_of(p_values),
        }
    if (failed := np.flatnonzero(np.isnan(beta)) + 1).size:
        sentence = (
            f"the model did not converge for {count(failed.size, 'module')} ({some(failed)}), as "
            "happens when a score puts few events in perfect order. They have no hazard ratio."
        )
        notes.append(Notice("survival_not_converged", sentence, warning=True))
    return SurvivalRecord(question, pd.DataFrame(columns), outcomes, groups, scores, notes)


def read_outcomes(
    data: DataRecord, question: SurvivalQuestion
) -> tuple[Mask, Outcomes, list[Notice]]:
    """Which samples are tested, their outcomes, and what the user should know of them."""
    chosen, codes = tested_samples(data, question.group), event_codes(data, question.event)
    is_event = codes.dropna().str.casefold() == question.event_value.casefold()
    died = is_event.reindex(codes.index, fill_value=False).to_numpy(bool)
    time, source = _times(data, question.time), question.time
    if follow_up := follow_up_column(data, question.time):
        time = np.where(died, time, _times(data, follow_up))
        source += f", and {follow_up} for the others"
    rows = chosen & codes.notna().to_numpy() & ~np.isnan(time)
    _require_sound(data, question, rows, Outcomes(time, died))

    outcomes = Outcomes(time[rows], died[rows])
    events = int(outcomes.died.sum())
    sentence = (
        f"Survival times are {source}. The event is {question.event} = {question.event_value}: "
        f"{events:,} of {count(int(rows.sum()), 'sample')}."
    )
    if unknown := int((chosen & ~rows).sum()):
        sentence += f" Left out, for lack of a time or an outcome: {count(unknown, 'sample')}."
    notes = [Notice("survival_columns", sentence)]
    for name in filter(None, (question.time, follow_up, question.event)):
        notes += cells_read(name, changes(name, data.annotations[name]))
    groups = group_of_each_sample(data)[rows]
    with_events = set(groups[outcomes.died])
    if eventless := [group for group in dict.fromkeys(groups) if group not in with_events]:
        sentence = (
            f"there are no events in {some(eventless)}, so those samples add nothing to the "
            "modules' tests."
        )
        notes.append(Notice("group_without_events", sentence, warning=True))
    if events < FEW_EVENTS:
        sentence = (
            f"with only {count(events, 'event')}, hazard ratios and their p-values are rough."
        )
        notes.append(Notice("few_events", sentence, warning=True))
    return rows, outcomes, notes


def _times(data: DataRecord, name: str) -> Floats:
    column = annotation(data, name)
    if column.holds is not Holds.NUMBERS:
        raise DataError(
            f"{name} holds {column.holds.value}, such as {some(column.levels, 3)}. Choose a column "
            "of times."
        )
    return np.asarray(column.values.to_numpy(float))


def _require_sound(
    data: DataRecord, question: SurvivalQuestion, rows: Mask, everyone: Outcomes
) -> None:
    samples = np.array(data.all_samples, dtype=object)
    if (negative := rows & (everyone.time < 0)).any():
        raise DataError(
            f"Survival times cannot be negative, and those of {some(samples[negative])} are. "
            "Correct them in the sheet, or leave those samples out (drop_samples)."
        )
    if not everyone.died[rows].any():
        raise DataError(
            f"There are no events: no sample with a time has {question.event} = "
            f"{question.event_value}. Choose another value as the event, or another column."
        )
