"""Convex shapes, each held as its support: how far it reaches in each of DIRECTIONS.

Two shapes are apart if they are so along one direction. To pad a shape, add to its support.
Supports are (shapes, SIDES).
"""

import numpy as np

from thp_core.plotting.layout.geometry import Points, as_xy
from thp_core.support.arrays import Floats, Ints

SIDES = 32  # enough to look round; a multiple of 4, so that the axes are among the directions
DIRECTIONS = np.exp(2j * np.pi * np.arange(SIDES) / SIDES)
RIGHT, DOWN, LEFT, UP = (quarter * SIDES // 4 for quarter in range(4))
NEXT_SIDE = np.roll(np.arange(SIDES), -1)


def around(points: Points, padding: Floats, shape: Ints) -> Floats:
    """The smallest shapes that hold a circle of radius `padding` about each of their points.

    `shape` numbers each point's shape from 0, skipping no number.
    """
    order = np.argsort(shape, kind="stable")
    reach = (points[order, None] * DIRECTIONS.conj()).real + padding[order, None]
    return np.maximum.reduceat(reach, np.flatnonzero(np.diff(shape[order], prepend=-1)))


def rounded(supports: Floats) -> Floats:
    """Shapes with softer corners, which hold the given ones."""
    shifts = np.arange(-3, 4)
    weights = np.cos(shifts * np.pi / 8) ** 2
    weights /= weights @ np.cos(shifts * 2 * np.pi / SIDES)
    smooth = weights @ supports.take((np.arange(SIDES) + shifts[:, None]) % SIDES, axis=1)
    return np.asarray(smooth + (supports - smooth).max(axis=1, keepdims=True))


def outlines_of(supports: Floats, middles: Points) -> list[Floats]:
    """Points (k, 2) around each shape, with its corners cut."""
    corners = _corners(supports) + middles[:, None]
    following = corners[:, NEXT_SIDE]
    cuts = np.dstack([0.75 * corners + 0.25 * following, 0.25 * corners + 0.75 * following])
    return list(as_xy(cuts.reshape(len(supports), -1)))


def _corners(supports: Floats) -> Points:
    turn = 2 * np.pi / SIDES
    sideways = (supports[:, NEXT_SIDE] - supports * np.cos(turn)) / np.sin(turn)
    return np.asarray(DIRECTIONS * (supports + 1j * sideways))


def areas_of(supports: Floats) -> Floats:
    corners = _corners(supports)
    return np.asarray((corners.conj() * corners[:, NEXT_SIDE]).imag.sum(axis=1) / 2)


def mirrored(supports: Floats) -> Floats:
    """Each shape reflected through its origin."""
    return np.roll(supports, SIDES // 2, axis=-1)
