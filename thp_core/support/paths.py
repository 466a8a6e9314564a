"""Where the product's own files are, and how a path from a user is read."""

import os
from pathlib import Path

from thp_core.support.errors import DataError

PathLike = str | os.PathLike[str]

# The dashboard and the sample data are inside the package when installed, and beside it in a clone.
_PACKAGE = Path(__file__).resolve().parents[1]
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
SAMPLE_DATA = APP_FOLDER / "sample_data"


def user_path(path: PathLike) -> Path:
    """The path, with a leading ~ as the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(
            f"Expected a path, not a {type(path).__name__}. Give it as text or as a pathlib.Path."
        )
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser fails on a name such as "~$data.xlsx")
