"""Packs convex shapes into a frame, with linked ones near each other."""

from typing import NamedTuple

import numpy as np

from thp_core.plotting.layout.convex_shapes import (
    DIRECTIONS,
    DOWN,
    LEFT,
    RIGHT,
    UP,
    areas_of,
    mirrored,
)
from thp_core.plotting.layout.geometry import ASPECT, Points, as_xy, sum_at
from thp_core.support.arrays import Floats, Mask

GAP = 0.2  # between shapes as they are placed; evening out keeps half of it
FIRST_FILL = 0.84  # of the first frame that the shapes would cover; rounded ones leave holes
GROWTH = 1.02  # of a frame that proved too small; small steps keep the packing tight
LARGEST = 16  # if one of these shapes finds no place, packing starts again in a larger frame
SLANTS = (0.3, 1.5, 0.05)  # ways to fill the frame: how much being high counts against being left
SAME_SIZE = 1.2  # the ratio of areas within which the order of packing is free
LIKE_SIZE = 2  # how many times larger a shape may be than the one whose place it takes
CORNER_PULL = 0.2  # against the pull of a shape's wish, which is 1
LONGEST_STEP = 0.1  # of evening out; it limits which shapes can meet within a round
CARRIED_FILL = (0.68, 0.73)  # of a carried frame: emptier wastes the screen, and fuller jams
SLACKS = (0.6, 0.5, 0.3, 0.15)  # between shapes in each round of jostling, to spread them to holes
ROUNDS, STEPS = 4, 12  # of evening out; neighbours are looked up once a round

# The sides that a row can cut: those that face right, then those that face left.
SIDEWAYS = np.append(
    np.flatnonzero(DIRECTIONS.real > 0.01), np.flatnonzero(DIRECTIONS.real < -0.01)
)
SIDEWAYS_ACROSS = DIRECTIONS.real[SIDEWAYS, None]
SIDEWAYS_DOWN = DIRECTIONS.imag[SIDEWAYS, None]

Frame = tuple[complex, complex]  # its top left and bottom right


class Packing(NamedTuple):
    places: Points
    height: float  # of the frame


def pack(supports: Floats, ties: Floats) -> Points:
    """Where each shape's origin goes. `ties` (shapes, shapes) counts the links between them."""
    if len(supports) == 1:
        return np.zeros(1, dtype=complex)
    padded = supports + GAP / 2
    areas = areas_of(padded).round(6)
    packing = _tightest(padded, areas, None)
    if ties.any():
        wishes = _swapped(packing.places, areas, ties**2) / packing.height
        packing = _tightest(padded, areas, wishes)
    return _evened(supports, *packing)


def pack_near(supports: Floats, wishes: Points, is_new: Mask) -> Points:
    """As `pack`, but each shape goes as near to its wish as it can. New ones fill the holes."""
    padded = supports + GAP / 2
    areas = areas_of(padded)
    old = np.flatnonzero(~is_new)
    corner, far_corner = _bounds(padded[old], wishes[old])
    middle, size = (corner + far_corner) / 2, far_corner - corner
    fill = np.clip(areas.sum() / (size.real * size.imag), *CARRIED_FILL)
    height = max(np.sqrt(areas.sum() / fill / ASPECT), (padded[:, DOWN] + padded[:, UP]).max())
    width = max(areas.sum() / fill / height, (padded[:, RIGHT] + padded[:, LEFT]).max())
    frame = (middle - complex(width, height) / 2, middle + complex(width, height) / 2)
    # The whole picture swells or shrinks to its new frame, which hardly shows on a screen.
    offsets = np.where(is_new, 0, wishes - middle)
    places = middle + offsets.real * width / size.real + 1j * offsets.imag * height / size.imag
    places[old] = _jostled(padded[old], areas[old], places[old], frame)

    # Jostling can leave overlaps. Largest first, a shape that meets another takes a free place.
    order = np.lexsort((-areas.round(6), is_new))
    padded, places, opposite = padded[order], places[order], mirrored(padded[order])
    for shape in range(1, len(places)):
        barred = padded[:shape] + opposite[shape]
        along = ((places[shape] - places[:shape])[:, None] * DIRECTIONS.conj()).real
        if not (along >= barred).any(axis=1).all():
            places[shape] = _nearest_free(
                places[shape], padded[shape], places[:shape], barred, frame
            )
    return np.asarray(places[np.argsort(order)])


def _bounds(supports: Floats, places: Points) -> Frame:
    left, top = places.real - supports[:, LEFT], places.imag - supports[:, UP]
    right, bottom = places.real + supports[:, RIGHT], places.imag + supports[:, DOWN]
    return complex(left.min(), top.min()), complex(right.max(), bottom.max())


def _within(frame: Frame, supports: Floats, places: Points) -> Points:
    """The nearest places at which the shapes lie inside the frame."""
    left, right = frame[0].real + supports[..., LEFT], frame[1].real - supports[..., RIGHT]
    top, bottom = frame[0].imag + supports[..., UP], frame[1].imag - supports[..., DOWN]
    x = np.minimum(np.maximum(places.real, left), right)
    return np.asarray(x + 1j * np.minimum(np.maximum(places.imag, top), bottom))


def _jostled(supports: Floats, areas: Floats, places: Points, frame: Frame) -> Points:
    """Shapes that overlap push each other the shortest way apart. The smaller gives way more."""
    opposite, axes, radii = mirrored(supports), as_xy(DIRECTIONS).T, supports.max(axis=1)
    for number, slack in enumerate(SLACKS, 1):
        near = np.abs(places[:, None] - places) < radii[:, None] + radii + 1
        first, second = np.nonzero(np.triu(near, 1))
        touch = supports[first] + opposite[second] + slack
        share = areas[second] / (areas[first] + areas[second])
        shapes = np.append(first, second)
        for _ in range(STEPS):
            extent = as_xy(places) @ axes
            apart = extent[second] - extent[first] - touch
            push = apart.max(axis=1).clip(max=0) * DIRECTIONS[apart.argmax(axis=1)]
            pushes = np.append(share * push, (share - 1) * push)
            places = places + sum_at(shapes, pushes, len(areas))
            if number < len(SLACKS):  # at last the frame gives way
                places = _within(frame, supports, places)
    return places


def _nearest_free(
    wish: complex, reach: Floats, middles: Points, barred: Floats, frame: Frame
) -> complex:
    """The free place nearest to `wish`, within the frame if there is one to be had nearby."""
    span = 3 * reach.max()
    while True:
        steps = np.linspace(-span, span, 41)
        x, y = wish.real + steps, wish.imag + steps
        free = np.flatnonzero(_free(x, y, middles, barred))
        if len(free):
            break
        span *= 2
    spots = x[free % len(x)] + 1j * y[free // len(x)]
    within = _within(frame, reach, spots)
    return complex(spots[(np.abs(spots - wish) + 3 * np.abs(spots - within)).argmin()])


def _tightest(supports: Floats, areas: Floats, wishes: Points | None) -> Packing:
    """Tries ever larger frames. Large shapes go first, and small ones fill the holes.

    `wishes` are places in a frame of height 1. Shapes of one size take theirs from left to right,
    or they would leave holes that nothing fits.
    """
    size_class = np.ceil(np.log(areas / areas.max()) / np.log(SAME_SIZE))
    if wishes is None:
        order = np.lexsort((-areas, -size_class))
    else:
        order = np.lexsort((wishes.real, -size_class))
        wishes = wishes[order]
    widest = (supports[:, RIGHT] + supports[:, LEFT]).max()
    tallest = (supports[:, DOWN] + supports[:, UP]).max()
    height = max(np.sqrt(areas.sum() / FIRST_FILL / ASPECT), tallest, widest / ASPECT) + 1e-6
    slants = SLANTS if len(supports) <= LARGEST else SLANTS[:1]
    while True:
        for slant in slants:
            if packing := _filled(supports[order], wishes, height, slant):
                return Packing(packing.places[np.argsort(order)], packing.height)
        height *= GROWTH


def _swapped(places: Points, areas: Floats, weight: Floats) -> Points:
    """Shapes of like size trade places for as long as that brings tied ones nearer."""
    places, slot_areas = places.copy(), areas.copy()
    for _ in range(2 * len(places)):
        distance = np.abs(places[:, None] - places)
        cost = weight @ distance  # of each shape, in each one's place
        saving = cost.diagonal()[:, None] - cost
        fits = areas[:, None] <= LIKE_SIZE * slot_areas
        # Two shapes that trade places stay as far apart as they were.
        saving = saving + saving.T - 2 * weight * distance
        saving = np.where(fits & fits.T, saving, 0)
        pair = np.array(np.unravel_index(saving.argmax(), saving.shape))
        if saving.max() < 1e-6:
            break
        places[pair], slot_areas[pair] = places[pair[::-1]], slot_areas[pair[::-1]]
    return places


def _filled(supports: Floats, wishes: Points | None, height: float, slant: float) -> Packing | None:
    """Each shape in turn takes the free place nearest to the top left, and to its wish."""
    places = np.zeros(len(supports), dtype=complex)
    opposite = mirrored(supports)
    rows = int(40 + 5 * np.sqrt(len(supports)))
    down, across = np.linspace(0, 1, rows), np.linspace(0, 1, int(rows * ASPECT))
    for shape, reach in enumerate(supports):
        while True:
            x = reach[LEFT] + across * (height * ASPECT - reach[RIGHT] - reach[LEFT])
            y = reach[UP] + down * (height - reach[DOWN] - reach[UP])
            barred = supports[:shape] + opposite[shape]
            free = np.flatnonzero(_free(x, y, places[:shape], barred))
            if len(free):
                break
            if shape < LARGEST:
                return None
            height *= GROWTH**0.5
        spots = x[free % len(x)] + 1j * y[free // len(x)]
        cost = (spots.real + slant * spots.imag) / np.hypot(1, slant)
        if wishes is not None:
            cost = CORNER_PULL * cost + np.abs(spots - height * wishes[shape])
        places[shape] = spots[cost.argmin()]
    return Packing(places, height)


def _free(x: Floats, y: Floats, middles: Points, barred: Floats) -> Mask:
    """Which points of the grid (y, x) lie in none of the `barred` shapes about `middles`."""
    below = y - middles.imag[:, None]
    crossed = (below < barred[:, DOWN, None]) & (-below < barred[:, UP, None])
    shape, row = np.nonzero(crossed)

    # Where each side cuts each row. This is most of a map's time, so it is done in place.
    cuts = barred.T[SIDEWAYS].repeat(crossed.sum(axis=1), axis=1)
    cuts -= SIDEWAYS_DOWN * below[crossed]
    cuts /= SIDEWAYS_ACROSS
    half = len(cuts) // 2
    right = cuts[:half].min(axis=0)
    left = cuts[half:].max(axis=0)

    # Along each row, count the shapes entered and not yet left.
    width = len(x) + 1
    enters = row * width + np.searchsorted(x, middles.real[shape] + left)
    leaves = row * width + np.searchsorted(x, middles.real[shape] + right)
    cells = len(y) * width
    depth = np.cumsum(np.bincount(enters, minlength=cells) - np.bincount(leaves, minlength=cells))
    return np.asarray(depth.reshape(len(y), width)[:, :-1] == 0)


def _evened(supports: Floats, places: Points, height: float) -> Points:
    """Shapes drift from their nearest neighbours and walls, in steps too short to meet."""
    count, opposite = len(places), mirrored(supports)
    axes, walls = as_xy(DIRECTIONS).T, [RIGHT, DOWN, LEFT, UP]
    wall_room = np.array([height * ASPECT, height, 0, 0]) - supports[:, walls] + GAP / 2
    radii = supports.max(axis=1) * 1.01 + STEPS * LONGEST_STEP
    for _ in range(ROUNDS):
        near = np.abs(places[:, None] - places) < radii[:, None] + radii + GAP
        first, second = np.nonzero(np.triu(near, 1))
        touch = supports[first] + opposite[second]
        shape = np.concatenate([first, second, np.repeat(np.arange(count), len(walls))])
        for _ in range(STEPS):
            extent = as_xy(places) @ axes
            apart = extent[second] - extent[first] - touch
            between, towards = apart.max(axis=1), DIRECTIONS[apart.argmax(axis=1)]
            to_walls = 2 * (wall_room - extent[:, walls]).ravel()
            gap = np.concatenate([between, between, to_walls])
            away = np.concatenate([-towards, towards, np.tile(-DIRECTIONS[walls], count)])
            step = 0.3 * sum_at(shape, away / gap**2, count) / np.bincount(shape, 1 / gap**3)
            longest = np.full(count, LONGEST_STEP)
            # Both shapes of a pair move, so each may take just under half of the spare gap.
            np.minimum.at(longest, shape, 0.45 * (gap - GAP / 2))
            places = places + step / np.maximum(np.abs(step) / longest.clip(min=1e-12), 1)
    return places
