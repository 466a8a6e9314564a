"""From a GEO accession to a matrix: the series' values, labels and gene names.

The addresses are those that GEOquery and public scripts use. None was tried against NCBI itself.
"""

import os
import re
from dataclasses import replace
from http import HTTPStatus
from pathlib import Path

import numpy as np

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.downloads import download
from thp_core.downloads.download import CutShort, DownloadError, Unusable
from thp_core.reading.cells.rows import Sheet
from thp_core.reading.formats import geo, soft
from thp_core.reading.formats.delimited import text_sheet
from thp_core.reading.formats.detect import read_file
from thp_core.reading.matrix import Columns, Matrix
from thp_core.reading.notices import change
from thp_core.reading.roles.orientation import Hints
from thp_core.support.errors import DataError, Question
from thp_core.support.monitor import checkpoint
from thp_core.support.wording import count, some
from thp_core.support.writing import temporary_folder

VARIABLE = "THP_GEO_URL"
FILE_HOST, WEB_HOST = "https://ftp.ncbi.nlm.nih.gov/geo", "https://www.ncbi.nlm.nih.gov/geo"
PLATFORM = re.compile(r"GPL[0-9]{1,9}")
# The file host has at times answered 403 for what it holds, so that does not end the search.
NOT_THERE = (*download.ABSENT, HTTPStatus.FORBIDDEN)
WANTS_BROWSER = "NCBI sent a web page instead, as it does when it wants a browser"


def read_series(series: str, recipe: Recipe, hints: Hints) -> Matrix:
    wanted = recipe.sheet and recipe.sheet.upper()
    files = _series_matrices(series, wanted, recipe.encoding)
    sheets = [text_sheet(file, recipe.encoding, "\t") for file in files]
    platforms = [_platform(sheet) for sheet in sheets]
    platform = ", ".join(platforms)
    if wanted and platform and wanted != platform:
        raise Question(f"{series} has no platform {recipe.sheet!r}.", "sheet", platforms)
    recipe = replace(recipe, sheet=None)
    noun = "platform" if len(platforms) == 1 else "platforms"
    what = f"the series {series}" + (f" ({noun} {platform})" if platform else "")
    try:
        matrix = geo.read_geo(sheets[0], recipe)
    except geo.NoValues:
        if not _is_sequenced(sheets[0]):
            raise DataError(
                f"{series} has no values in its series matrix. {_own_files(series, files)}"
            ) from None
        counts = replace(read_file(_counts(series, files), recipe, hints), units="counts")
        matrix = _of_samples(counts, _sample_table(sheets), series, files)
        if len(platforms) > 1:
            matrix = _of_several_machines(matrix, platform)
        what = f"NCBI's raw counts (GRCh38.p13) for {what}"
    else:
        if PLATFORM.fullmatch(platform) and not recipe.symbols:
            matrix = _with_gene_names(matrix, platform)
    clause = f"downloaded {what} from the Gene Expression Omnibus"
    origin = change("geo_series", clause, series=series, platform=platform)
    return replace(matrix, notices=[origin, *matrix.notices])


def is_downloaded(series: str) -> bool:
    """For a series of one platform."""
    return _copy(f"{series}_series_matrix.txt.gz").exists()


def _platform(sheet: Sheet) -> str:
    """The samples tell it, as the series' own line lists all its platforms."""
    return geo.first_cells(sheet).get("!Sample_platform_id", "")


def _is_sequenced(sheet: Sheet) -> bool:
    return geo.first_cells(sheet).get("!Sample_type", "SRA") == "SRA"


def _sample_table(sheets: list[Sheet]) -> Columns:
    samples = []
    for sheet in sheets:
        machine = {geo.PLATFORM: _platform(sheet)} if len(sheets) > 1 else {}
        samples += [sample | machine for sample in geo.samples_of(sheet.rows())]
    return geo.as_columns(samples)


def _of_several_machines(matrix: Matrix, platforms: str) -> Matrix:
    sentence = (
        f"The samples were sequenced on several platforms ({platforms}), and are read together. "
        f"The column {geo.PLATFORM} tells them apart, and can be a covariate. The sheet option "
        "chooses one platform."
    )
    others = tuple(column for column in matrix.sample_info if column != geo.PLATFORM)
    return replace(matrix, group_columns=others).noting(Notice("platforms_joined", sentence))


def _series_matrices(series: str, platform: str | None, encoding: str | None) -> list[Source]:
    """One platform's file, or those of all platforms if one file of counts covers them.

    The likely names go first, so that a cached file needs no connection.
    """
    folder = f"{_folder('series', series)}/matrix/"
    only = f"{series}_series_matrix.txt.gz"
    names = [only]
    if platform and PLATFORM.fullmatch(platform) and not _copy(only).exists():
        names.insert(0, f"{series}-{platform}_series_matrix.txt.gz")
    try:
        for name in names:
            try:
                return [_fetch(folder + name, name, series)]
            except DownloadError as error:
                if error.status not in NOT_THERE:
                    raise
        listed = _listed_matrices(series, folder)
        if len(listed) > 1 and platform not in listed:
            if not platform and (files := _counted_together(series, folder, listed, encoding)):
                return files
            cause = f"{series} holds samples from several platforms. Which is to be read?"
            raise Question(cause, "sheet", list(listed))
        name = listed.get(platform or "") or next(iter(listed.values()), only)
        return [_fetch(folder + name, name, series)]
    except DownloadError as error:
        doubt = " Check the accession; a private series cannot be fetched."
        raise DataError(
            f"{error}{doubt if error.status in download.ABSENT else ''} By hand: open {folder} in "
            "a browser, download a series matrix, and give that file as the data."
        ) from error


def _counted_together(
    series: str, folder: str, listed: dict[str, str], encoding: str | None
) -> list[Source]:
    """The `listed` files, if NCBI has counts and every platform is a sequencer. Otherwise none.

    The counts are asked for first, since an array's matrix is a large download.
    """
    try:
        _fetch_counts(series)
    except DownloadError:
        return []
    files = []
    for name in listed.values():
        files.append(_fetch(folder + name, name, series))
        if not _is_sequenced(text_sheet(files[-1], encoding, "\t")):
            return []
    return files


def _listed_matrices(series: str, folder: str) -> dict[str, str]:
    """The file of each platform. The listing is not kept, since a series can grow."""
    pattern = rf'href="(?:[^"]*/)?({series}(?:-(GPL[0-9]+))?_series_matrix\.txt\.gz)"'
    listed: dict[str, str] = {}

    def take_names(page: Path) -> None:
        text = page.read_text("utf-8", "replace")
        listed.update({platform: name for name, platform in re.findall(pattern, text)})
        if not listed:
            raise Unusable(WANTS_BROWSER if "captcha" in text.lower() else "it lists no matrix")

    with temporary_folder() as aside:
        download.download(folder, aside / series, series, VARIABLE, check=take_names)
    return listed


def _fetch_counts(series: str) -> Source:
    name = f"{series}_raw_counts_GRCh38.p13_NCBI.tsv.gz"
    url = f"{_base(WEB_HOST)}/download/?type=rnaseq_counts&acc={series}&format=file&file={name}"
    return _fetch(url, name, f"The counts of {series}")


def _counts(series: str, labels: list[Source]) -> Source:
    try:
        return _fetch_counts(series)
    except DownloadError as error:
        if error.status in download.ABSENT:
            raise DataError(
                f"{series} is a sequencing series, and NCBI has no human counts for it. "
                f"{_own_files(series, labels)}"
            ) from error
        raise DataError(
            f"{error} By hand: open that address in a browser, and give the file as the data. "
            f"{_labels_by_hand(series, labels)}"
        ) from error


def _of_samples(counts: Matrix, info: Columns, series: str, labels: list[Source]) -> Matrix:
    """NCBI's counts can lack samples, and can hold those of the series' other platforms."""
    described, counted = info.get(geo.ACCESSION, []), set(counts.samples)
    shared = counted.intersection(described)
    if not shared:
        raise DataError(
            f"NCBI's counts for {series} hold none of the samples in "
            f"{some(file.name for file in labels)}. {_own_files(series, labels)}"
        )
    matrix = counts.with_samples(np.flatnonzero([sample in shared for sample in counts.samples]))
    for reason, samples in (
        ("for which NCBI has no counts", [name for name in described if name not in shared]),
        ("not listed for this platform", [name for name in counts.samples if name not in shared]),
    ):
        if samples:
            clause = f"left out {count(len(samples), 'sample')} {reason}"
            notice = change(
                "samples_left_out", clause, some(samples), samples=samples, reason=reason
            )
            matrix = matrix.noting(notice)
    return geo.described(matrix, info)


def _own_files(series: str, labels: list[Source]) -> str:
    return (
        f"Download the submitter's values from {_folder('series', series)}/suppl/ and give them as "
        f"the data. {_labels_by_hand(series, labels)}"
    )


def _labels_by_hand(series: str, labels: list[Source]) -> str:
    addresses = [f"{_folder('series', series)}/matrix/{file.name}" for file in labels]
    return f"Save {' or '.join(addresses)} too, as the label file."


def _with_gene_names(matrix: Matrix, platform: str) -> Matrix:
    """The values are of use without the names, so a failure is only a warning."""
    curated = f"{_folder('platforms', platform)}/annot/{platform}.annot.gz"
    submitted = f"{_base(WEB_HOST)}/query/acc.cgi?targ=self&acc={platform}&form=text&view=full"
    tables = {f"{platform}.annot.gz": curated, f"{platform}.soft": submitted}
    cause = ""
    for name in sorted(tables, key=lambda name: not _copy(name).exists()):
        try:
            names = soft.probe_names(_fetch(tables[name], name, "Its table"))
        except DataError as error:
            # Notices are saved and shared, so they do not tell where the cache lies.
            cause = str(error).replace(str(_copy(name).parent), "the cache")
            continue
        columns = soft.of_probes(names, matrix.genes)
        if named := {title: cells for title, cells in columns.items() if any(cells)}:
            sentence = f"Took the probes' genes from GEO's {name} ({some(named)})."
            notice = Notice("platform_read", sentence, {"file": name})
            return replace(matrix, gene_info=matrix.gene_info | named).noting(notice)
        cause = "Its table has no column of gene names for these probes."
    sentence = (
        f"no gene names were fetched for the platform {platform}. {cause} By hand: save {curated} "
        f"or {submitted} from a browser, and give it, or another table of probes and symbols, as "
        "the gene symbols (symbols)."
    )
    return matrix.noting(
        Notice("platform_not_read", sentence, {"platform": platform}, warning=True)
    )


def addresses_in(message: str) -> list[str]:
    """GEO's addresses in one of this module's messages."""
    starts = (f"{_base(FILE_HOST)}/", f"{_base(WEB_HOST)}/")
    return list(dict.fromkeys(word for word in message.split() if word.startswith(starts)))


def _base(host: str) -> str:
    return (os.environ.get(VARIABLE) or host).rstrip("/")


def _folder(kind: str, accession: str) -> str:
    """GSE9891 lies in GSE9nnn, and GPL96 in GPLnnn."""
    shelf = re.sub(r"\d{1,3}$", "nnn", accession)
    return f"{_base(FILE_HOST)}/{kind}/{shelf}/{accession}"


def _copy(name: str) -> Path:
    return download.cache_folder() / "geo" / name


def _fetch(url: str, name: str, what: str) -> Source:
    check = _require_gzip if name.endswith(".gz") else _require_platform
    return Source(str(download.download(url, _copy(name), what, VARIABLE, check=check)))


def _require_gzip(file: Path) -> None:
    _require_start(file, b"\x1f\x8b")
    try:
        for _ in Source(str(file)).chunks():
            checkpoint()
    except DataError as error:
        if "cut short" in str(error):
            raise CutShort from error
        raise Unusable("it is too large to be read") from error


def _require_platform(file: Path) -> None:
    _require_start(file, b"^PLATFORM")
    with file.open("rb") as lines:
        marks = [line.strip().lower() for line in lines if line.startswith(b"!")]
    if b"!platform_table_begin" not in marks:
        raise Unusable("the platform has no table")
    if b"!platform_table_end" not in marks:
        raise CutShort


def _require_start(file: Path, mark: bytes) -> None:
    """The status says nothing: a CAPTCHA page comes with 200."""
    with file.open("rb") as stream:
        start = stream.read(4096).lstrip()
    if start.startswith(mark):
        return
    if mark.startswith(start):
        raise CutShort
    is_page = re.search(rb"<(!doctype|html|head|body|script)", start, re.IGNORECASE)
    raise Unusable(WANTS_BROWSER if is_page else "what came is another kind of file")
