"""Simulated data with a known network, and scores for how well it is recovered."""

from thp_core.synthetic.models import Simulation, simulate
from thp_core.synthetic.power import power_curve
from thp_core.synthetic.scoring import losses, naive_z_scores, recovery, roc_curve, score

__all__ = [
    "Simulation",
    "losses",
    "naive_z_scores",
    "power_curve",
    "recovery",
    "roc_curve",
    "score",
    "simulate",
]
