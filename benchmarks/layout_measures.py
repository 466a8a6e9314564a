"""Measures an arrangement by sampling its curves, with none of the code that made it."""

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.distance import pdist

from thp_core.support.arrays import Floats, Ints, Mask


def curves(xy: Floats, links: Ints, bend: Floats, samples: int = 400) -> Floats:
    """Points (links, samples, 2) along each link."""
    start, end = xy[links[0], None], xy[links[1], None]
    control = (start + end) / 2 + bend[:, None, None] * (end - start)[..., ::-1] * (-1, 1)
    t = np.linspace(0, 1, samples)[:, None]
    return np.asarray((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end)


def touching(xy: Floats, radius: Floats, links: Ints, bend: Floats) -> Mask:
    """Which links enter a gene that is not theirs."""
    touches = np.zeros(links.shape[1], dtype=bool)
    points = curves(xy, links, bend)
    for gene, found in enumerate(KDTree(points.reshape(-1, 2)).query_ball_point(xy, radius)):
        link = np.array(found, dtype=int) // points.shape[1]
        touches[link[(links[:, link] != gene).all(axis=0)]] = True
    return touches


def least_distance(xy: Floats) -> float:
    return float(pdist(xy).min(initial=np.inf))


def overlapping(shapes: list[Floats]) -> int:
    """How many pairs of sets of points have convex hulls that meet, so that no line parts them."""
    count = 0
    for index, first in enumerate(shapes):
        for second in shapes[:index]:
            if (first.min(axis=0) > second.max(axis=0)).any() or (
                second.min(axis=0) > first.max(axis=0)
            ).any():
                continue
            sides = np.vstack([np.insert(first, 2, 1, axis=1), -np.insert(second, 2, 1, axis=1)])
            count += not linprog(
                np.zeros(3), sides, -np.ones(len(sides)), bounds=(None, None)
            ).success
    return count


def filled_share(outlines: list[Floats], aspect: float = 1.65) -> float:
    """How much of the smallest frame of this shape the outlines cover."""
    width, height = np.ptp(np.vstack(outlines), axis=0)
    frame = aspect * max(height, width / aspect) ** 2
    return float(sum(ConvexHull(outline).volume for outline in outlines) / frame)


def labelled_share(xy: Floats, radius: Floats, letters: Ints) -> float:
    """The share of genes with room for a 10 px label on one of their sides, on 950 × 580 px."""
    scale = (np.array([950, 580]) / (np.ptp(xy, axis=0) + 1)).min()
    middles, halves = xy * scale, np.column_stack([radius, radius]) * scale
    for gene in np.argsort(-radius, kind="stable"):
        half = np.array([3.3 * letters[gene], 5])
        for side in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            middle = middles[gene] + side * (halves[gene] + half + 1)
            if not (np.abs(middles - middle) < halves + half).all(axis=1).any():
                middles, halves = np.vstack([middles, middle]), np.vstack([halves, half])
                break
    return len(middles) / len(xy) - 1
