"""The steps of `thp run`."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

import click

from thp_core.cli import values
from thp_core.cli.console import note
from thp_core.cli.follow_up import FollowUp
from thp_core.export.files import left_over
from thp_core.export.findings import answers
from thp_core.inference.cost import estimate
from thp_core.inference.fit import fit
from thp_core.inference.settings import Settings, checked_settings
from thp_core.network import gene_sets
from thp_core.network.annotation import known_sentence
from thp_core.network.module_scores import modules_sentence
from thp_core.network.network import Network
from thp_core.preparing.loading import load

NOTICEABLE_SECONDS = 2


@dataclass(frozen=True)
class Analysis:
    """The command's options, sorted by the step that takes them."""

    method: str
    penalty: float | str | None
    hidden_factors: int | str
    test: dict[str, Any]
    module_sets: str | None
    plain_modules: bool
    follow_up: FollowUp
    files: tuple[str, ...]
    loading: dict[str, Any]

    @classmethod
    def of(cls, options: dict[str, Any]) -> Self:
        left = dict(options)
        test = {field.name: left.pop(field.name) for field in fields(Settings)}
        follow_up = {field.name: left.pop(field.name) for field in fields(FollowUp)}
        as_given = {
            name: left.pop(name) for name in ("method", "module_sets", "plain_modules", "files")
        }
        penalty, factors = left.pop("penalty"), left.pop("hidden_factors")
        return cls(
            penalty=None if penalty is None else values.number_or_text(penalty),
            hidden_factors=int(factors) if factors.isdecimal() else factors,
            test=test | {"signs": values.signs(test["signs"])},
            follow_up=FollowUp(**follow_up),
            loading=values.load_options(left),
            **as_given,
        )

    def carry_out(self, *, on_cluster: bool) -> Network:
        data = load(self.files, **self.loading)
        note(*data.notices, repr(data), data.names.summary)

        # Whatever can be refused is refused before the fit, which can be long.
        settings = checked_settings(list(data.groups), self.method, **self.test)
        self.follow_up.require_possible(data, settings)
        own_sets = gene_sets.own(data, self.module_sets) if self.module_sets else None
        if second := self.follow_up.second_cohort(data):
            note(*(f"Second cohort: {notice}" for notice in second.notices))
        if (
            not on_cluster
            and (cost := estimate(len(data.genes), data.sizes.values())).seconds
            > NOTICEABLE_SECONDS
        ):
            note(f"The fit will take {cost}.")

        fitted = fit(data, self.method, self.penalty, hidden_factors=self.hidden_factors)
        net = Network.of(fitted, settings)
        note(*net.notices[len(data.notices) :])
        if self.plain_modules:
            net = net.with_modules(weighted=False, max_size=None)
        if own_sets:
            net.enrichment(own_sets)
            net.name_modules(own_sets)
        note(*self.follow_up.apply(net, second))
        return net


def report(net: Network, out: Path, written: list[Path]) -> None:
    sentences = [net.summary, modules_sentence(net.module_summary()), known_sentence(net)]
    click.echo("\n".join(filter(None, sentences)))
    for question, answer in answers(net).items():
        click.echo(f"{question}: {answer}")
    click.echo(f"Wrote {', '.join(path.name for path in written)} to {out}")
    if stale := ", ".join(left_over(out, written)):
        note(
            f"Warning: {out} still holds {stale} from an earlier run. Do not read them with the new"
            " files."
        )
