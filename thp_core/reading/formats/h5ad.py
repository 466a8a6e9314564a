"""AnnData files. Needs the h5ad extra."""

import warnings
from typing import Any

import numpy as np

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.data.source import Source
from thp_core.reading.files.other_kinds import Kind
from thp_core.reading.matrix import Columns, Matrix
from thp_core.reading.roles import measures
from thp_core.support.errors import DataError, missing_extra
from thp_core.support.wording import count

HDF5 = b"\x89HDF\r\n\x1a\n"
_CONVERT = 'Convert it with scanpy: {}(file).write("data.h5ad").'
_OTHER_KINDS = {  # by an entry at the top of the file
    "row_attrs": Kind("a loom file", _CONVERT.format("read_loom")),
    "matrix": Kind(
        "a 10x .h5 file", "Give Cell Ranger's folder filtered_feature_bc_matrix instead."
    ),
    "est_counts": Kind("kallisto's HDF5 file", "Give the abundance.tsv beside it."),
    "assays": Kind("an h5Seurat file", "Export its counts and its labels as CSV from R."),
    "mod": Kind("a MuData file", 'Save one modality: mdata["rna"].write("data.h5ad").'),
}


def is_h5ad(source: Source) -> bool:
    return source.start(len(HDF5)) == HDF5


def read_h5ad(source: Source, measure: str | None = None) -> Matrix:
    try:
        import anndata
        import h5py
    except ImportError:
        raise missing_extra(f"Reading {source.name}", "h5ad", "anndata") from None
    with source.open_seekable() as stream, warnings.catch_warnings():
        # About older layouts and repeated names; the notices cover the latter.
        warnings.simplefilter("ignore")
        try:
            with h5py.File(stream, "r") as file:
                offered = _matrices(source.name, file)
                chosen = measures.choose(
                    source.name, list(offered), measure or ("X" if "X" in offered else None)
                )
                _check_size(source.name, file, offered[chosen])
            cells = anndata.read_h5ad(stream)
            holder = cells.raw if offered[chosen].startswith("raw") else cells
            x = cells.layers[chosen] if offered[chosen].startswith("layers/") else holder.X
            values = np.asarray(x.toarray() if hasattr(x, "toarray") else x, dtype=float)
        except (DataError, MemoryError):
            raise
        except Exception as error:  # HDF5 and anndata raise many kinds on a damaged file
            raise DataError(
                f"{source.name} cannot be read as an h5ad file ({error}). Write it again."
            ) from None
    sentence = (
        f"Read {count(cells.n_obs, 'sample')} and {count(holder.n_vars, 'gene')} from the matrix "
        f"{chosen} of {source.name}, with genes in columns (as in every h5ad file)."
    )
    facts = {"file": source.name, "genes_in": "columns", "reason": "as in every h5ad file"}
    notices = [Notice("table_read", sentence, facts), *measures.notices(chosen, list(offered))]
    samples, genes = list(map(str, cells.obs_names)), list(map(str, holder.var_names))
    return Matrix(
        values, samples, genes, _columns(cells.obs), _columns(holder.var), notices, "columns"
    )


def _matrices(name: str, file: Any) -> dict[str, str]:
    """Returns the place in the file of each matrix, by the name that `measure` takes."""
    if "obs" not in file or "mod" in file:
        unknown = Kind("an HDF5 file that is not AnnData", "Save the values as h5ad or CSV.")
        raise next(
            (kind for entry, kind in _OTHER_KINDS.items() if entry in file), unknown
        ).refusal(name)
    places = {"X": "X"} | {
        layer: f"layers/{layer}" for layer in file.get("layers", ()) if layer != "X"
    }
    places.setdefault("raw", "raw.X" if "raw.X" in file else "raw/X")
    found = {
        title: place
        for title, place in places.items()
        if place in file and getattr(file[place], "shape", True)
    }
    if not found:
        raise DataError(
            f"{name} is an AnnData file with no matrix X and no layers. Write it again with its "
            "values."
        )
    return found


def _check_size(name: str, file: Any, place: str) -> None:
    x = file[place]
    shape = x.shape if hasattr(x, "shape") else x.attrs.get("shape", x.attrs.get("h5sparse_shape"))
    limits.require_within(name, np.prod(shape, dtype=float), limits.MAX_CELLS, "cells")
    sizes: list[int] = []
    file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    limits.require_within(f"{name}, unpacked,", sum(sizes), limits.MAX_UNPACKED_BYTES, "bytes")


def _columns(frame: Any) -> Columns:
    return {
        str(name): [
            "" if missing else str(value)
            for value, missing in zip(column, column.isna(), strict=True)
        ]
        for name, column in frame.items()
    }
