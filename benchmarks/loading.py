"""Time and memory to load large simulated data, and to refuse input past the limits. Run it alone.

python -m benchmarks.loading
python -m benchmarks.loading cells  (only the single cells)
"""

import gzip
import struct
import sys
import tempfile
import zlib
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from python_calamine import CalamineWorkbook

import thp_core as thp
from benchmarks.common import finish, in_fresh_process, show, target, timed
from thp_core.data import limits

SIZES = ((25_000, 800), (60_000, 1_200))  # genes, samples
USUAL_GENES, USUAL_SAMPLES = 6_000, 48
R_GENES, R_SAMPLES = 20_000, 300
BOOK_GENES, BOOK_SAMPLES = 6_000, 240
SALMON_ROWS, SALMON_FILES = 60_000, 20
CELLS, CELL_GENES, GENES_IN_A_CELL, DONORS = 50_000, 20_000, 2_000, 8
RANDOM = np.random.default_rng(0)


def write_labels(folder: Path, samples: int) -> list[str]:
    ids = [f"S{i}" for i in range(samples)]
    pd.DataFrame(
        {"sample": ids, "subtype": np.resize(list("ABCD" if samples >= 40 else "AB"), samples)}
    ).to_csv(folder / "labels.csv", index=False)
    return ids


def write_matrix(folder: Path, genes: int, samples: int) -> Path:
    """Each row is a window on a long run of numbers, since writing each number anew takes longer
    than loading it.
    """
    run = [f"{value:.4f}" for value in RANDOM.normal(8, 2, genes + samples)]
    with (folder / "matrix.tsv").open("w", encoding="ascii") as file:
        file.write("\t".join(["gene", *write_labels(folder, samples)]) + "\n")
        file.writelines("\t".join([f"G{j}", *run[j : j + samples]]) + "\n" for j in range(genes))
    return folder / "matrix.tsv"


def write_with_roles(folder: Path, genes: int, samples: int) -> Path:
    """Two measures for each sample, among annotations and statistics."""
    counts = RANDOM.poisson(RANDOM.lognormal(5, 1, (genes, 1)), (genes, samples))
    columns = {"gene": [f"G{j}" for j in range(genes)], "Length": RANDOM.integers(500, 9000, genes)}
    for sample, column in zip(write_labels(folder, samples), counts.T, strict=True):
        columns |= {f"{sample}_count": column, f"{sample}_FPKM": (column / 7).round(2)}
    pd.DataFrame(columns | {"padj": RANDOM.random(genes)}).to_csv(
        folder / "roles.tsv", sep="\t", index=False
    )
    return folder / "roles.tsv"


def write_salmon(folder: Path, samples: int) -> Path:
    rests = [
        f"\t1500\t1300.5\t{reads / 7:.6f}\t{reads}.000\n"
        for reads in RANDOM.poisson(90, SALMON_ROWS + samples)
    ]
    ids = [f"ENST{j:011}.1" for j in range(SALMON_ROWS)]
    for i, sample in enumerate(write_labels(folder, samples)):
        path = folder / "salmon" / sample / "quant.sf"
        path.parent.mkdir(parents=True, exist_ok=True)
        body = "".join(map(str.__add__, ids, rests[i:]))
        path.write_text("Name\tLength\tEffectiveLength\tTPM\tNumReads\n" + body, encoding="ascii")
    return folder / "salmon"


def load(path: Path) -> float:
    return timed(partial(thp.load, path, path.with_name("labels.csv")))[0]


def read_with_pandas(path: Path) -> float:
    files = list(path.glob("*/quant.sf")) or [path]
    return sum(timed(partial(pd.read_csv, file, sep="\t", index_col=0))[0] for file in files)


def compared(path: Path) -> dict[str, float]:
    (ours, memory), (theirs, their_memory) = (
        in_fresh_process(work, path) for work in (load, read_with_pandas)
    )
    return {
        "load_s": ours,
        "GB": memory,
        "pandas_s": theirs,
        "pandas_GB": their_memory,
        "ratio": ours / theirs,
    }


def median_of_three(path: Path) -> dict[str, float]:
    return sorted((compared(path) for _ in range(3)), key=lambda turn: turn["ratio"])[1]


def r_beside_text(folder: Path) -> dict[str, float]:
    """One data frame, packed as R packs it, and as plain text. The median of three turns."""
    import rdata  # here, so that only a process that reads R pays for it

    frame = pd.DataFrame(
        RANDOM.normal(8, 2, (R_GENES, R_SAMPLES)).round(4),
        index=pd.Index([f"G{j}" for j in range(R_GENES)], dtype=object),
        columns=pd.Index(write_labels(folder, R_SAMPLES), dtype=object),
    )
    rdata.write_rds(folder / "plain.rds", frame, compression=None)
    (folder / "frame.rds").write_bytes(gzip.compress((folder / "plain.rds").read_bytes(), 6))
    frame.to_csv(folder / "frame.tsv", sep="\t")
    turns = []
    for _ in range(3):
        seconds, memory = in_fresh_process(load, folder / "frame.rds")
        text_seconds, text_memory = in_fresh_process(load, folder / "frame.tsv")
        turn = {"R_s": seconds, "R_GB": memory, "text_s": text_seconds, "text_GB": text_memory}
        turns.append(turn | {"ratio": seconds / text_seconds})
    return sorted(turns, key=lambda turn: turn["ratio"])[1]


def write_workbook(folder: Path) -> Path:
    with xlsxwriter.Workbook(folder / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["gene", *write_labels(folder, BOOK_SAMPLES)])
        for j, values in enumerate(RANDOM.normal(8, 2, (BOOK_GENES, BOOK_SAMPLES)).round(4), 1):
            sheet.write_row(j, 0, [f"G{j}", *values.tolist()])
    return folder / "book.xlsx"


def read_with_calamine(path: Path) -> float:
    def read() -> object:
        book = CalamineWorkbook.from_path(path)
        return book.get_sheet_by_index(0, load_merged_cells=False).to_python()

    return timed(read)[0]


def workbook_beside_calamine(path: Path) -> dict[str, float]:
    """The median of three turns."""
    turns = []
    for _ in range(3):
        ours = in_fresh_process(load, path)[0]
        theirs = in_fresh_process(read_with_calamine, path)[0]
        turns.append({"load_s": ours, "calamine_s": theirs, "ratio": ours / theirs})
    return sorted(turns, key=lambda turn: turn["ratio"])[1]


def simulated_cells() -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """The sheet, and each donor's genes and counts. Its cells are alike, for speed."""
    donors = np.arange(CELLS) % DONORS
    columns = {"donor": [f"D{i}" for i in donors], "state": np.where(donors % 2, "a", "b")}
    sheet = pd.DataFrame(columns, index=pd.Index([f"cell{i}" for i in range(CELLS)], name="cell"))
    genes = [np.sort(RANDOM.permutation(CELL_GENES)[:GENES_IN_A_CELL]) for _ in range(DONORS)]
    return sheet, np.array(genes, np.int32), RANDOM.geometric(0.5, (DONORS, GENES_IN_A_CELL))


def write_cells_h5ad(folder: Path) -> list[Path]:
    import anndata
    from scipy import sparse

    sheet, genes, counts = simulated_cells()
    times = CELLS // DONORS
    starts = np.arange(CELLS + 1, dtype=np.int32) * GENES_IN_A_CELL
    stored = (np.tile(counts.astype(np.float32).ravel(), times), np.tile(genes.ravel(), times))
    x = sparse.csr_matrix((*stored, starts), shape=(CELLS, CELL_GENES))
    names = pd.DataFrame(index=[f"G{j}" for j in range(CELL_GENES)])
    anndata.AnnData(x, sheet, names).write_h5ad(folder / "cells.h5ad")
    return [folder / "cells.h5ad"]


def write_cells_10x(folder: Path) -> list[Path]:
    sheet, genes, counts = simulated_cells()
    sheet.to_csv(folder / "cells.csv")
    run = folder / "run"
    run.mkdir()
    (run / "barcodes.tsv").write_text("\n".join(sheet.index), encoding="ascii")
    (run / "features.tsv").write_text("\n".join(f"G{j}" for j in range(CELL_GENES)), "ascii")
    patterns = []
    for own_genes, own_counts in zip(genes, counts, strict=True):
        patterns.append("".join(map("{} CELL {}\n".format, own_genes + 1, own_counts)))
    with (run / "matrix.mtx").open("w", encoding="ascii") as file:
        file.write("%%MatrixMarket matrix coordinate integer general\n")
        file.write(f"{CELL_GENES} {CELLS} {CELLS * GENES_IN_A_CELL}\n")
        file.writelines(patterns[i % DONORS].replace("CELL", str(i + 1)) for i in range(CELLS))
    return [run, folder / "cells.csv"]


def load_cells(files: list[Path]) -> float:
    data, *labels = files
    return timed(partial(thp.load, data, labels or None, group="state"))[0]


def measure_cells(folder: Path) -> None:
    for form, write in {"h5ad": write_cells_h5ad, "10x": write_cells_10x}.items():
        seconds, memory = in_fresh_process(load_cells, write(folder))
        title = f"{CELLS:,} cells x {CELL_GENES:,} genes, {GENES_IN_A_CELL:,} in each, as {form}"
        show(title, [{"load_s": seconds, "GB": memory}])
        target(f"GB to load the cells, {form}", memory, most=1.5)


def gzip_of(piece: bytes, times: int) -> bytes:
    """One stream that repeats `piece`, as gzip would write it, though packed only once."""
    packer, checksum = zlib.compressobj(wbits=-15), 0
    packed = packer.compress(piece) + packer.flush(zlib.Z_FULL_FLUSH)
    for _ in range(times):
        checksum = zlib.crc32(piece, checksum)
    return (
        gzip.compress(b"")[:10]
        + packed * times
        + packer.flush()
        + struct.pack("<II", checksum, len(piece) * times)
    )


def write_oversized(folder: Path) -> list[Path]:
    with (folder / "too_large.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    piece = (b"1" * 9_999 + b"\n") * 1000
    times = limits.MAX_UNPACKED_BYTES // len(piece) + 1
    packed = {
        "too_many_cells.csv.gz": gzip_of(
            (b"1," * 1000 + b"\n") * 1000, limits.MAX_CELLS // 10**6 + 1
        ),
        "states_its_size.csv.gz": gzip_of(piece, times),
        "in_many_parts.csv.gz": (
            gzip.compress(piece) * times
        ),  # its tail tells of the last part only
    }
    for name, content in packed.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in ("too_large.csv", *packed)]


def refuse(path: Path) -> tuple[float, str]:
    def message() -> str:
        try:
            return repr(load_now(path))
        except thp.DataError as error:
            return str(error).split(". ")[0]

    load_now = thp.load  # imported before the clock starts
    return timed(message)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        measure_cells(folder)
        if sys.argv[1:] != ["cells"]:
            measure_tables(folder)
    finish()


def measure_tables(folder: Path) -> None:
    plain = [
        {"genes": p, "samples": n} | median_of_three(write_matrix(folder, p, n)) for p, n in SIZES
    ]
    show("load, with all cleaning, beside a bare pandas.read_csv (medians of 3)", plain)
    for row in plain:
        target(f"load over pandas, {row['genes']:,} genes", row["ratio"], most=2.5)
    target("GB to load the largest", plain[-1]["GB"], most=1.2)

    frame = r_beside_text(folder)
    show(f"An R data frame of {R_GENES:,} x {R_SAMPLES}, beside the same as text", [frame])
    target("time, R over text", frame["ratio"], most=3)
    target("memory, R over text", frame["R_GB"] / frame["text_GB"], most=3)

    book = workbook_beside_calamine(write_workbook(folder))
    show(f"A workbook of {BOOK_GENES:,} x {BOOK_SAMPLES}, beside one bare read", [book])
    target("load over calamine", book["ratio"], most=2)

    writers = {
        "roles": lambda times: write_with_roles(folder, times * USUAL_GENES, USUAL_SAMPLES),
        "Salmon files": lambda times: write_salmon(folder, times * SALMON_FILES),
    }
    for kind, write in writers.items():
        usual, tenfold = ({"size": times} | compared(write(times)) for times in (1, 10))
        show(f"{kind}, at the usual size and at ten times that", [usual, tenfold])
        target(f"growth of the time, {kind}", tenfold["load_s"] / usual["load_s"], most=12)

    refusals = {path.name: in_fresh_process(refuse, path) for path in write_oversized(folder)}
    rows = [
        {"seconds": s, "GB": memory, "outcome": words} for (s, words), memory in refusals.values()
    ]
    show("Past the limits", rows)
    (seconds, _), _ = refusals["states_its_size.csv.gz"]
    target("seconds to refuse a gzip file that states its size", seconds, most=1)


if __name__ == "__main__":
    main()
