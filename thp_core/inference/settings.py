"""The choices that define a test, and the checks of each."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from thp_core.support.errors import DataError
from thp_core.support.wording import count, some

METHODS = ("calibrated", "published")
ALTERNATIVES = ("two-sided", "greater", "less")
CORRECTIONS = ("fdr", "none", "bonferroni", "recovery")
DEFAULT_RHO = 0.1

Signs = Iterable[float] | Mapping[str, float]


@dataclass(frozen=True)
class Settings:
    """The arguments of `Fit.test`. `signs` is None unless the test is linear."""

    test: str = "chi"
    alpha: float = 0.05
    correction: str = "fdr"
    signs: tuple[int, ...] | None = None
    alternative: str = "two-sided"
    rho: float = DEFAULT_RHO

    def cutoff(self, p: int) -> float:
        """The largest p-value that can give an edge among p genes.

        With FDR control the data lowers it further.
        """
        if self.correction == "bonferroni":
            return self.alpha / pair_count(p)
        return float(p ** (-2 - self.rho)) if self.correction == "recovery" else self.alpha

    def links_in_noise(self, p: int) -> float:
        """The mean number of links that a valid test finds in pure noise."""
        if self.correction == "fdr":
            return self.alpha / (1 - self.alpha) ** 2
        return self.cutoff(p) * pair_count(p)


@dataclass(frozen=True)
class DifferenceSettings(Settings):
    """The arguments of `Fit.differences`.

    `contrast` has each group's side, +1, −1 or 0; none for all groups.
    """

    weighted: bool = True
    groups: tuple[str, ...] | None = None
    versus_rest: str | None = None
    contrast: tuple[int, ...] = ()


def contrast_of(settings: Settings) -> tuple[int, ...]:
    """Empty unless the test compares two sides."""
    return settings.contrast if isinstance(settings, DifferenceSettings) else ()


def checked_differences(
    known: Sequence[str],
    method: str,
    groups: Iterable[str] | None,
    versus_rest: str | None,
    alpha: float,
    in_study: Collection[str] = (),
) -> DifferenceSettings:
    """`known` are the network's groups. `in_study` has also those that are too small for it."""
    alpha = checked_alpha(alpha)
    require_comparable(known, method)
    if groups is not None and versus_rest is not None:
        raise DataError("Give either two groups or versus_rest, not both.")
    if versus_rest is not None:
        (one,) = known_groups([versus_rest], known, in_study)
        contrast = tuple(1 if group == one else -1 for group in known)
        return DifferenceSettings("difference", alpha, versus_rest=one, contrast=contrast)
    if groups is not None:
        two = known_groups(groups, known, in_study)
        if len(two) != 2 or two[0] == two[1]:
            given = some(two) or "none"
            raise DataError(
                f"Give two different groups to compare, not {given}; or leave groups out for all."
            )
        sides = dict(zip(two, (1, -1), strict=True))
        contrast = tuple(sides.get(group, 0) for group in known)
        return DifferenceSettings("difference", alpha, groups=two, contrast=contrast)
    return DifferenceSettings("difference", alpha)


def known_groups(
    groups: Iterable[str], known: Sequence[str], in_study: Collection[str] = ()
) -> tuple[str, ...]:
    """One name or several, as a user gave them. Each must be `known`."""
    several = isinstance(groups, Iterable) and not isinstance(groups, str)
    names = tuple(map(str, groups if several else [groups]))
    unknown = [name for name in names if name not in known]
    too_small = [name for name in unknown if name in in_study]
    if too_small:
        raise DataError(
            f"The network leaves out {some(too_small)}, for having too few samples. Compare the "
            f"wiring of {some(known, 20)}. Differences in level include every group (levels)."
        )
    if unknown:
        raise DataError(f"There is no group {some(unknown)}. The groups are {some(known, 20)}.")
    return names


def pair_count(p: int) -> int:
    return p * (p - 1) // 2


def checked_alpha(alpha: float) -> float:
    if not is_number(alpha) or not 0 < alpha < 1:
        raise DataError(
            f"alpha must be a number above 0 and below 1, not {alpha!r}. The usual choice is 0.05."
        )
    return float(alpha)


def checked_rho(rho: float) -> float:
    if not is_number(rho) or not 0 < rho <= 10:
        raise DataError(
            f"rho must be a number above 0 and at most 10, not {rho!r}. The default is "
            f"{DEFAULT_RHO}."
        )
    return float(rho)


def require_comparable(groups: Sequence[str], method: str) -> None:
    if len(groups) < 2:
        raise DataError(
            "The difference test compares groups, and this data has only one. Use the chi test."
        )
    if method != "calibrated":
        raise DataError(
            "The difference test needs the calibrated method. Fit again with the method "
            "'calibrated'."
        )


def sides_in_words(settings: DifferenceSettings) -> str:
    """Empty if all groups are compared."""
    if settings.versus_rest is not None:
        return f"{settings.versus_rest} and the rest"
    return " and ".join(settings.groups or ())


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def checked_signs(signs: Signs | None, groups: Sequence[str]) -> tuple[int, ...]:
    way_out = f"Give +1 or -1 for each group, in this order: {some(groups, 20)}."
    if signs is None:
        return (1,) * len(groups)
    if isinstance(signs, Mapping):
        if set(signs) != set(groups):
            raise DataError(
                f"The signs name other groups ({some(signs)}) than the data has. {way_out}"
            )
        signs = [signs[group] for group in groups]
    values = list(signs) if isinstance(signs, Iterable) else [signs]
    if wrong := [value for value in values if not is_number(value) or value not in (1, -1)]:
        raise DataError(f"The sign vector holds {some(wrong)}, but signs are +1 or -1. {way_out}")
    if len(values) != len(groups):
        given, needed = count(len(values), "sign"), count(len(groups), "group")
        raise DataError(f"The sign vector has {given} for {needed}. {way_out}")
    return tuple(int(value) for value in values)
