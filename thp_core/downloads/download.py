"""Downloads a file once, checks it, and keeps it in the user's cache."""

import os
import time
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from http import HTTPStatus
from pathlib import Path

import pooch
import requests

from thp_core.data import limits
from thp_core.support.errors import DataError
from thp_core.support.monitor import advance, checkpoint
from thp_core.support.paths import user_path

HOST = "https://raw.githubusercontent.com/"
TIMEOUT_SECONDS = 15  # of silence; a download that goes on may take any time
CHUNK_BYTES = 1 << 16
PAUSES = (1, 2, 4)  # seconds before each further try
LONGEST_PAUSE = 20  # a host that asks for more is not tried again
ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.GONE)
OFFLINE = "The leukaemia and simulated ovarian examples need no connection."


Check = Callable[[Path], None]


class Unusable(Exception):
    """A check's verdict on what the host sent. Its text ends a sentence."""


class CutShort(Unusable):
    """Another try may bring the whole file."""


class DownloadError(DataError):
    """`status` is the host's, if it answered with an error."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


def cache_folder() -> Path:
    return user_path(os.environ.get("THP_CACHE") or pooch.os_cache("thp-explorer"))


def fetch(path: str, sha256: str, what: str) -> Path:
    """Returns the local copy of an example's file, which goes by the base name of its `path`.

    `what` is the subject of a message, such as "The ovarian data".
    """
    host = os.environ.get("THP_DOWNLOAD_URL", HOST).rstrip("/")
    copy = cache_folder() / path.rsplit("/", 1)[-1]
    try:
        return download(f"{host}/{path}", copy, what, "THP_DOWNLOAD_URL", sha256=sha256)
    except DownloadError as error:
        moved = " A newer THP Explorer may know where it is." if error.status in ABSENT else ""
        raise DataError(f"{error}{moved} {OFFLINE}") from error


def download(
    url: str,
    copy: Path,
    what: str,
    variable: str,
    *,
    sha256: str | None = None,
    check: Check | None = None,
) -> Path:
    """Returns `copy`, which appears only once it is whole and has passed its checksum or `check`.

    `variable` is the environment variable that sets the address.
    """
    pooch.get_logger().setLevel("WARNING")
    stage = f"Downloading {copy.name}"
    advance(stage, 0, 100)
    try:
        _retrieve(url, sha256, copy, partial(_stream, stage=stage, check=check))
    except DataError:
        raise
    except (OSError, ValueError, Unusable) as error:
        response = getattr(error, "response", None)
        status = None if response is None else response.status_code
        raise DownloadError(_explain(error, what, url, copy, variable), status) from error
    advance(stage, 100, 100)
    return copy


def _retrieve(url: str, sha256: str | None, copy: Path, downloader: Callable[..., None]) -> None:
    known_hash = sha256 and f"sha256:{sha256}"
    for pause in (*PAUSES, None):
        try:
            pooch.retrieve(url, known_hash, copy.name, copy.parent, downloader=downloader)
            return
        except CutShort:
            if pause is None:
                raise
            _wait(pause)
        except requests.HTTPError as error:
            if (response := error.response) is None:
                raise
            asked = _seconds_asked(response)
            if pause is None or asked > LONGEST_PAUSE or not _may_pass(response.status_code):
                raise
            _wait(max(pause, asked))


def _stream(url: str, temporary: str, _: object, *, stage: str, check: Check | None) -> None:
    """Pooch moves the temporary file into place if this returns, and else deletes it."""
    with requests.get(url, stream=True, timeout=TIMEOUT_SECONDS) as response:
        response.raise_for_status()
        advance(stage, 0, 100)  # each try is timed afresh
        stated = response.headers.get("Content-Length", "")
        size = int(stated) if stated.isdecimal() else 0
        with Path(temporary).open("wb") as file:
            try:
                for chunk in response.iter_content(CHUNK_BYTES):
                    checkpoint()
                    file.write(chunk)
                    limits.require_within(url, file.tell(), limits.MAX_FILE_BYTES, "bytes")
                    if size and 0 < (percent := 100 * file.tell() // size) < 100:
                        advance(stage, percent, 100)
            except requests.RequestException as error:
                advance(f"{stage}, which broke off", 0, 100)  # so no time left is promised
                raise CutShort from error
    if check:
        check(Path(temporary))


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


def _explain(error: Exception, what: str, url: str, copy: Path, variable: str) -> str:
    failed = f"{what} could not be downloaded from {url}"
    if isinstance(error, CutShort):
        return f"{failed} (it was cut short each time). Check your connection and try again."
    if isinstance(error, Unusable):
        return f"{failed} ({error})."
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"{failed} because {_refusal(error.response, copy.name)}"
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
    return f"{failed} ({error}). Check the address in {variable}."


def _refusal(response: requests.Response, name: str) -> str:
    status = response.status_code
    answer = f"HTTP {status} {response.reason or ''}".strip()
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        return f"the host has had too many requests from your network ({answer}). Try again later."
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return f"the host has a fault of its own ({answer}). Try again later."
    if status in ABSENT:
        return f"the host does not have {name} ({answer})."
    return f"the host, or a proxy on the way, refused ({answer}). Try on another network."


def _first_cause(error: BaseException) -> str:
    """The innermost error says "Connection refused"; the outer ones tell of pools and retries."""
    while inner := error.__cause__ or (None if error.__suppress_context__ else error.__context__):
        error = inner
    return getattr(error, "strerror", None) or str(error)
