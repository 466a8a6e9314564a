"""Faults of real studies, planted in simulated groups of samples × genes."""

from collections.abc import Callable, Mapping

import numpy as np

from thp_core.support.arrays import Floats

Groups = Mapping[str, Floats]


def pairs(groups: Groups, random: np.random.Generator) -> Groups:
    """Every group holds the subjects of the first, and correlates with it at 0.9."""
    first, *others = groups
    paired = {name: 0.9 * groups[first] + np.sqrt(1 - 0.9**2) * groups[name] for name in others}
    return {first: groups[first], **paired}


def duplicates(groups: Groups, random: np.random.Generator) -> Groups:
    """Half as many samples, each measured twice."""
    twice = {name: np.repeat(x[: len(x) // 2], 2, axis=0) for name, x in groups.items()}
    return {name: x + random.normal(0, 0.2 * x.std(axis=0), x.shape) for name, x in twice.items()}


def depth(groups: Groups, random: np.random.Generator) -> Groups:
    """All genes of a sample move together, as much as each does on its own."""
    return {name: x + random.normal(size=(len(x), 1)) * x.std(axis=0) for name, x in groups.items()}


def odd_samples(groups: Groups, random: np.random.Generator) -> Groups:
    """The first three samples share a shift of three standard deviations in a typical gene."""
    name, x = next(iter(groups.items()))
    is_odd = np.arange(len(x))[:, None] < 3
    return {**groups, name: x + is_odd * random.normal(0, 3 * x.std(axis=0))}


def batch(groups: Groups, random: np.random.Generator) -> Groups:
    """Every other sample is shifted, by two standard deviations in a typical gene."""
    first, *_ = groups.values()
    shift = random.normal(0, 2 * first.std(axis=0))
    return {name: x + np.arange(len(x))[:, None] % 2 * shift for name, x in groups.items()}


FAULTS: dict[str, Callable[[Groups, np.random.Generator], Groups]] = {
    fault.__name__: fault for fault in (pairs, duplicates, depth, odd_samples, batch)
}
