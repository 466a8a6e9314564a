"""The errors that users meet, and the checks of arguments that raise them."""

from collections.abc import Sequence
from numbers import Integral

from thp_core.support.wording import some


class DataError(ValueError):
    """The input cannot be used. The message names the cause and the way out."""


class Question(DataError):
    """The input is ambiguous. Setting the `load` option `option` to one of `choices` settles it."""

    def __init__(self, cause: str, option: str = "", choices: Sequence[str] = ()) -> None:
        flag = option.replace("_", "-")
        way_out = f" Set the {option} option (--{flag}) to one of: {some(map(repr, choices), 30)}."
        super().__init__(cause + (way_out if option else ""))
        self.cause, self.option, self.choices = cause, option, list(choices)


class Cancelled(Exception):
    """The work stopped because the cancel event given to `progress` was set."""


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"Unknown {name} {value!r}. Choose one of: {', '.join(choices)}.")


def require_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DataError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def missing_extra(purpose: str, extra: str, package: str) -> DataError:
    return DataError(
        f'{purpose} needs the "{extra}" extra. Install it with: python -m pip install "{package}"'
    )
