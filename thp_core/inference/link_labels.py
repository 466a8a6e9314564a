"""What a link does in the groups, in a few words that never contradict its test."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from thp_core.inference.fit import FitRecord
from thp_core.inference.hypotheses import group_weights
from thp_core.inference.pairs import ScoredPairs
from thp_core.inference.settings import Settings, contrast_of
from thp_core.support.arrays import Floats, Mask
from thp_core.support.wording import some

POSITIVE, NEGATIVE, OPPOSITE = "Positive", "Negative", "Of opposite sign"
STRONGEST, STRONGER, WEAKER = "Strongest in ", "Stronger in ", "Weaker in "
TURNED = "− in "  # begins the pattern that is the reverse of the chosen signs
CLEAR_Z = 2.0  # about the two-sided 5% point of one group's own z


def by_sign(values: Floats) -> list[str]:
    return np.where(values > 0, POSITIVE, NEGATIVE).tolist()


def by_overall_sign(z: Floats) -> list[str]:
    signed_squares = (z * np.abs(z)).sum(axis=0)
    return np.where(flips(z), OPPOSITE, by_sign(signed_squares)).tolist()


def by_strongest_group(groups: Iterable[str], scored: ScoredPairs) -> list[str]:
    words = np.array([STRONGEST + group for group in groups])
    strongest = np.abs(scored.r).argmax(axis=0)
    return np.where(flips(scored.z), OPPOSITE, words[strongest]).tolist()


def sign_patterns(groups: Iterable[str], signs: Iterable[int]) -> tuple[str, str]:
    """For the linear test: the signs as they were set, and reversed."""
    sign_of = dict(zip(groups, signs, strict=True))
    plus = some((group for group in sign_of if sign_of[group] > 0), 3)
    minus = some((group for group in sign_of if sign_of[group] < 0), 3)
    return f"+ in {plus}; − in {minus}", f"{TURNED}{plus}; + in {minus}"


def by_pattern(groups: Iterable[str], signs: tuple[int, ...], z: Floats) -> list[str]:
    """For the linear test with mixed signs. A link takes the name of a pattern only if every group
    follows it: with (+1, −1), one that is far more positive in the first group passes too.
    """
    as_set, turned = sign_patterns(groups, signs)
    agreement = np.array(signs)[:, None] * z
    follows = [(agreement > 0).all(axis=0), (agreement < 0).all(axis=0)]
    return np.select(follows, [as_set, turned], np.array(by_overall_sign(z), str)).tolist()


def flips(z: Floats) -> Mask:
    """Which pairs are clearly positive in one group and clearly negative in another."""
    return np.asarray((z.max(axis=0) > CLEAR_Z) & (z.min(axis=0) < -CLEAR_Z))


def changes(fit: FitRecord, settings: Settings, z: Floats) -> list[str]:
    """By the group that departs most from the others. Of two groups, the stronger is named."""
    groups, weights, z = _sides(fit, settings, z)
    own = z / np.sqrt(weights)
    others_weight = weights.sum() - weights
    others = ((weights * own).sum(axis=0) - weights * own) / others_weight
    if not all(groups):  # the rest has no name
        odd = np.zeros(z.shape[1], int)
    elif len(groups) == 2:
        odd = np.abs(own).argmax(axis=0)
    else:
        departure = np.abs(own - others) / np.sqrt(1 / weights + 1 / others_weight)
        odd = departure.argmax(axis=0)
    stronger = (np.abs(own) > np.abs(others))[odd, np.arange(len(odd))]
    words = [
        (STRONGER if more else WEAKER) + groups[t] for t, more in zip(odd, stronger, strict=True)
    ]
    return np.where(flips(z), OPPOSITE, words).tolist()


class _Sides(NamedTuple):
    names: list[str]  # empty for a side of several groups
    weights: Floats  # (sides, 1)
    z: Floats  # (sides, pairs)


def _sides(fit: FitRecord, settings: Settings, z: Floats) -> _Sides:
    """What the test compares: every group, or the two sides of its contrast, each pooled."""
    groups = list(fit.data.groups)
    weights = group_weights(fit.residuals.n)[:, None]
    contrast = np.array(contrast_of(settings))
    if not contrast.size:
        return _Sides(groups, weights, z)
    members = np.array([contrast > 0, contrast < 0])
    names = [groups[side.argmax()] if side.sum() == 1 else "" for side in members]
    side_weights = members @ weights
    return _Sides(names, side_weights, members @ (np.sqrt(weights) * z) / np.sqrt(side_weights))
