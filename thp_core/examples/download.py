"""Downloads the files of an example once, checks them, and keeps them in the user's cache."""

import os
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path

import pooch
import requests

from thp_core.support.errors import DataError
from thp_core.support.monitor import advance, checkpoint
from thp_core.support.paths import user_path

HOST = "https://raw.githubusercontent.com/"
TIMEOUT_SECONDS = 15
PAUSES = (1, 2, 4)  # seconds before each further try
LONGEST_PAUSE = 20  # a host that asks for more is not tried again
OFFLINE = "The leukaemia and simulated ovarian examples need no connection."


def fetch(files: dict[str, str], what: str) -> list[Path]:
    """Returns the local copy of each file, in order.

    Args:
        files: The sha256 of each path on the host. Copies go by their base names, which must be
            unique.
        what: The subject of a message, such as "The ovarian data".
    """
    host = os.environ.get("THP_DOWNLOAD_URL", HOST).rstrip("/")
    cache = user_path(os.environ.get("THP_CACHE") or pooch.os_cache("thp-explorer"))
    pooch.get_logger().setLevel("WARNING")
    copies = []
    for done, (path, sha256) in enumerate(files.items()):
        advance("Downloading", done, len(files))
        copy = cache / path.rsplit("/", 1)[-1]
        try:
            _retrieve(f"{host}/{path}", sha256, copy)
        except (OSError, ValueError) as error:
            raise DataError(f"{_explain(error, what, host, copy)} {OFFLINE}") from error
        copies.append(copy)
    advance("Downloading", len(files), len(files))
    return copies


def _retrieve(url: str, sha256: str, copy: Path) -> None:
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    for pause in (*PAUSES, None):
        try:
            pooch.retrieve(url, f"sha256:{sha256}", copy.name, copy.parent, downloader=downloader)
            return
        except requests.HTTPError as error:
            if (response := error.response) is None:
                raise
            response.close()
            asked = _seconds_asked(response)
            if pause is None or asked > LONGEST_PAUSE or not _may_pass(response.status_code):
                raise
            _wait(max(pause, asked))


def _may_pass(status: int) -> bool:
    return status == HTTPStatus.TOO_MANY_REQUESTS or status >= HTTPStatus.INTERNAL_SERVER_ERROR


def _seconds_asked(response: requests.Response) -> float:
    """Retry-After holds either seconds or a date."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    try:
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError, OverflowError):
        return 0


def _wait(seconds: float) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        checkpoint()
        time.sleep(0.1)


def _explain(error: Exception, what: str, host: str, copy: Path) -> str:
    failed = f"{what} could not be downloaded from {host}"
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"{failed}: {_refusal(error.response, copy.name)}"
    if isinstance(error, requests.RequestException):
        return f"{failed} ({_first_cause(error)}). Check your connection and try again."
    if isinstance(error, OSError):
        return (
            f"{what} cannot be stored in {copy.parent} ({_first_cause(error)}). "
            "Set THP_CACHE to a folder that you can write to."
        )
    if "hash of downloaded file" in str(error):  # pooch has no error type for this
        return (
            f"The downloaded {copy.name} is not the expected file (its checksum differs), "
            "so it was discarded. Try again later, or on another network."
        )
    return f"{failed} ({error}). Check the address in THP_DOWNLOAD_URL."


def _refusal(response: requests.Response, name: str) -> str:
    status = response.status_code
    answer = f"HTTP {status} {response.reason or ''}".strip()
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        return f"the host has had too many requests from your network ({answer}). Try again later."
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return f"the host has a fault of its own ({answer}). Try again later."
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        return (
            f"the host does not have {name} ({answer}). A newer THP Explorer may know where it is."
        )
    return f"the host, or a proxy on the way, refused ({answer}). Try on another network."


def _first_cause(error: BaseException) -> str:
    """The innermost error says "Connection refused"; the outer ones tell of pools and retries."""
    while inner := error.__cause__ or (None if error.__suppress_context__ else error.__context__):
        error = inner
    return getattr(error, "strerror", None) or str(error)
