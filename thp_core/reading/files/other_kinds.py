"""Kinds of file that are not read: what each is, and what to give instead."""

import re
from typing import NamedTuple

from thp_core.data.source import PACKING, Source
from thp_core.support.errors import DataError

_SAVE = "Save the values as CSV, tab-separated text or Excel."
_COUNT = (
    "Count the reads of each gene first (with Salmon, STAR or featureCounts), and give those "
    "counts."
)
_SEARCH = (
    "Quantify it first (with MaxQuant, DIA-NN, FragPipe or MZmine), and give the table that "
    "results."
)


class Kind(NamedTuple):
    what: str
    instead: str
    start: bytes = b""  # a pattern for the first bytes
    endings: str = ""  # a pattern for the end of the name, where the bytes do not tell

    def refusal(self, name: str) -> DataError:
        return DataError(f"{name} is {self.what}, not a table of expression values. {self.instead}")


KINDS = (
    Kind(
        "an Affymetrix CEL file of raw probe intensities",
        "Normalise the arrays first (rma in the R package oligo), or download the series matrix "
        "from GEO.",
        rb"\[CEL\]|@\0\0\0\x04\0\0\0",
        "cel",
    ),
    Kind(
        "an Illumina IDAT file of raw bead intensities",
        "Export the normalised values from GenomeStudio, limma or minfi, or download the series "
        "matrix from GEO.",
        rb"IDAT[\0-\x08]",
        "idat",
    ),
    Kind("a FASTQ file of raw reads", _COUNT, rb"@[^\n]*\n[ACGTN.]+\r?\n\+", "fastq|fq"),
    Kind(
        "a file of aligned reads (BAM, SAM or CRAM)",
        _COUNT,
        rb"BAM\x01|CRAM[\1-\4]|@(HD\tVN|SQ\tSN):",
        "bam|cram",
    ),
    Kind("a sequencing run from the SRA", _COUNT, rb"NCBI\.sra"),
    Kind("a FASTA file of sequences", _COUNT, rb">[^\n]*\n[A-Za-z*]{30,}\r?\n", "fasta|fa"),
    Kind(
        "a VCF file of variants", "Give a value for each gene in each sample.", rb"##fileformat=VCF"
    ),
    Kind("a bigWig file of coverage", _COUNT, rb"\x26\xfc\x8f\x88"),
    Kind(
        "an annotation of the genome",
        "Give a value for each gene in each sample.",
        rb"##gff-version",
        "gtf|gff3?",
    ),
    Kind(
        "a file of mass spectra",
        _SEARCH,
        rb"(?s)\W*<.{0,600}<(indexedmzML|mzML|mzXML)|BEGIN IONS",
        "mzml|mzxml|mgf",
    ),
    Kind(
        "a mass spectrometer's raw file",
        _SEARCH,
        rb"\x01\xa1F\0i\0n\0n\0",
        r"wiff2?|wiff\.scan|tdf|tdf_bin|baf",
    ),
    Kind(
        "a Parquet file",
        "Save it as CSV: pandas.read_parquet(file).to_csv(...) in Python.",
        rb"PAR1[\0-\x1f]",
    ),
    Kind(
        "a Feather file",
        "Save it as CSV: pandas.read_feather(file).to_csv(...) in Python.",
        rb"ARROW1\0",
    ),
    Kind("a MATLAB file", "Save the values as CSV, with writetable.", rb"MATLAB \d\.\d MAT"),
    Kind("an SPSS file", _SAVE, rb"\$FL[23]@"),
    Kind("an SQLite database", _SAVE, rb"SQLite format 3\0"),
    Kind("a Python pickle or NumPy array", _SAVE, rb"\x80[\4\5]\x95|\x93NUMPY", "pkl|pickle|npz"),
    Kind(
        "a 7z, RAR or Zstandard archive",
        "Unpack it, or pack it as zip.",
        rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
    ),
    Kind("a PDF document", _SAVE, rb"%PDF"),
    Kind("a Word, PowerPoint or Numbers document", _SAVE, endings="docx?|pptx?|numbers"),
    Kind("a picture", _SAVE, rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*", "png|jpe?g|tiff?|svg"),
    Kind("a web page", f"The download may have failed. {_SAVE}", rb"(?i)<!doctype|<html"),
    Kind("an XML document", _SAVE, rb"<\?xml"),
)


def kind_by_name(name: str) -> Kind | None:
    for kind in KINDS:
        if kind.endings and re.search(rf"\.({kind.endings})({PACKING})?$", name, re.IGNORECASE):
            return kind
    return None


def kind_by_start(start: bytes) -> Kind | None:
    return next((kind for kind in KINDS if kind.start and re.match(kind.start, start)), None)


def refuse_other_kinds(source: Source) -> None:
    # The name comes first, as such files are often too large to be opened.
    if kind := kind_by_name(source.name) or kind_by_start(source.start()):
        raise kind.refusal(source.name)
