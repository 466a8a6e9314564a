"""What a link does in the groups, in a few words that never contradict its test."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thp_core.inference.hypotheses import group_weights
from thp_core.inference.settings import contrast_of
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.wording import some

if TYPE_CHECKING:
    from thp_core.network.linked import LinkedGenes

POSITIVE, NEGATIVE, OPPOSITE = "Positive", "Negative", "Of opposite sign"
STRONGEST, STRONGER, WEAKER = "Strongest in ", "Stronger in ", "Weaker in "
CLEAR_Z = 2.0


def as_tested(net: "LinkedGenes", edges: Ints) -> list[str]:
    linked, signs = net.linked.take(edges), net.settings.signs
    if net.settings.test == "difference":
        return changes(net, linked.z)
    if signs and len(set(signs)) > 1:
        return np.where(linked.statistic > 0, *sign_patterns(net)).tolist()
    if signs:
        return by_sign(linked.statistic * signs[0])
    signed_squares = (linked.z * np.abs(linked.z)).sum(axis=0)
    return np.where(flips(linked.z), OPPOSITE, by_sign(signed_squares)).tolist()


def by_sign(values: Floats) -> list[str]:
    return np.where(values > 0, POSITIVE, NEGATIVE).tolist()


def by_strongest_group(net: "LinkedGenes", edges: Ints) -> list[str]:
    linked, words = (
        net.linked.take(edges),
        np.array([STRONGEST + group for group in net.fit.data.groups]),
    )
    return np.where(flips(linked.z), OPPOSITE, words[np.abs(linked.r).argmax(axis=0)]).tolist()


def sign_patterns(net: "LinkedGenes") -> tuple[str, str]:
    """For the linear test: the signs as they were set, and reversed."""
    signs = dict(zip(net.fit.data.groups, net.settings.signs or (), strict=True))
    plus, minus = (some((group for group in signs if signs[group] == sign), 3) for sign in (1, -1))
    return f"+ in {plus}; − in {minus}", f"− in {plus}; + in {minus}"


def flips(z: Floats) -> Mask:
    """For each pair, whether it is clearly positive in one group and clearly negative in another."""
    return np.asarray((z.max(axis=0) > CLEAR_Z) & (z.min(axis=0) < -CLEAR_Z))


def changes(net: "LinkedGenes", z: Floats) -> list[str]:
    """By the group that departs most from the others. Of two groups, the stronger is named."""
    groups, weights, z = _sides(net, z)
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


def _sides(net: "LinkedGenes", z: Floats) -> _Sides:
    """What the test compares: every group, or the two sides of its contrast, each pooled."""
    groups = list(net.fit.data.groups)
    weights = group_weights(net.fit.residuals.n)[:, None]
    contrast = np.array(contrast_of(net.settings))
    if not contrast.size:
        return _Sides(groups, weights, z)
    members = np.array([contrast > 0, contrast < 0])
    names = [groups[side.argmax()] if side.sum() == 1 else "" for side in members]
    side_weights = members @ weights
    return _Sides(names, side_weights, members @ (np.sqrt(weights) * z) / np.sqrt(side_weights))
