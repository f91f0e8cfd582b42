"""Several NumPy arrays, or a sparse matrix as ``scipy.sparse.save_npz`` writes it."""

import io

from scipy import sparse

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.formats import npy, zip_archive
from mvu_engine.tables.formats.arrays import from_arrays, from_matrix
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.source import Source


def read(raw: bytes, options: ReadOptions) -> Source | None:
    archive = zip_archive.opened(raw)
    parts = archive.namelist()
    if not parts or not all(part.endswith(".npy") for part in parts):
        return None
    with damaged("NumPy file"):
        loaded = {part.removesuffix(".npy"): npy.load(archive.open(part)) for part in parts}
        arrays = {name: array for name, array in loaded.items() if array is not None}
        pickled = [name for name in loaded if name not in arrays]
        notes = [wording.Doubt(f"The array {wording.quote(n)} {npy.PICKLED}") for n in pickled[:3]]
        if {"format", "shape", "data"} <= arrays.keys():
            n_rows, n_columns = arrays["shape"].tolist()
            limits.check_sparse_shape(n_rows, n_columns, arrays["data"].size)
            return from_matrix(sparse.load_npz(io.BytesIO(raw)), "SciPy sparse matrix", options)
        try:
            source = from_arrays(arrays, "NumPy", options)
        except InputError as error:
            raise type(error)(" ".join([str(error), *notes])) from error
    source.notes += notes
    return source


FORMAT = Format("NumPy or SciPy archive", ("npz",), zip_archive.SIGNATURE, read)
