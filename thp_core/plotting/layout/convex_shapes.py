"""Convex shapes, each held as its support: how far it reaches in each of DIRECTIONS.

Two shapes are apart if they are so along one direction. To pad a shape, add to its support.
"""

import numpy as np

from thp_core.plotting.layout.geometry import Points, as_xy
from thp_core.support.arrays import Floats

SIDES = 32  # enough to look round; a multiple of 4, so that the axes are among the directions
DIRECTIONS = np.exp(2j * np.pi * np.arange(SIDES) / SIDES)
RIGHT, DOWN, LEFT, UP = (quarter * SIDES // 4 for quarter in range(4))
NEXT_SIDE = np.roll(np.arange(SIDES), -1)


def support(points: Points, padding: Floats) -> Floats:
    """The smallest shape that holds a circle of radius `padding` about each point."""
    along = (points[:, None] * DIRECTIONS.conj()).real
    return np.asarray((along + padding[:, None]).max(axis=0))


def rounded(reach: Floats) -> Floats:
    """A support with softer corners, which holds the given one."""
    shifts = np.arange(-3, 4)
    weights = np.cos(shifts * np.pi / 8) ** 2
    weights /= weights @ np.cos(shifts * 2 * np.pi / SIDES)
    smooth = weights @ reach[(np.arange(SIDES) + shifts[:, None]) % SIDES]
    return np.asarray(smooth + (reach - smooth).max())


def outline(reach: Floats, middle: complex) -> Floats:
    """Points (k, 2) around a shape, with its corners cut."""
    corners = _corners(reach) + middle
    following = corners[NEXT_SIDE]
    cuts = np.column_stack([0.75 * corners + 0.25 * following, 0.25 * corners + 0.75 * following])
    return as_xy(cuts.ravel().astype(complex))


def _corners(reach: Floats) -> Points:
    turn = 2 * np.pi / SIDES
    sideways = (reach[NEXT_SIDE] - reach * np.cos(turn)) / np.sin(turn)
    return np.asarray(DIRECTIONS * (reach + 1j * sideways))


def area(reach: Floats) -> float:
    corners = _corners(reach)
    return float((corners.conj() * corners[NEXT_SIDE]).imag.sum() / 2)


def mirrored(supports: Floats) -> Floats:
    """Each shape reflected through its origin."""
    return np.roll(supports, SIDES // 2, axis=-1)
