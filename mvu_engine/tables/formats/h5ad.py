"""AnnData's .h5ad files: a matrix, the columns that describe its rows, and their embeddings."""

import io
import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.formats import isolated
from mvu_engine.tables.formats.arrays import annotated
from mvu_engine.tables.formats.base import Format, ReadOptions, choose, require
from mvu_engine.tables.formats.typed import from_frame
from mvu_engine.tables.source import Dialect, Source

_MOST_AXES = 3
"""A stored array with more columns is no picture, and can be read in place of the matrix."""


def read(raw: bytes, options: ReadOptions) -> Source | None:
    if b"obs" not in raw:
        return None
    require("h5py", "An .h5ad file")
    return isolated.call(_read, raw, options, "HDF5 file")


def _read(raw: bytes, options: ReadOptions) -> Source | None:
    import h5py

    with h5py.File(io.BytesIO(raw)) as file:
        if not {"obs", "var"} <= set(file):
            return None
        return _Reader(h5py, file).source(options)


class _Reader:
    """Reads within the limits, and never follows a reference to another file."""

    def __init__(self, h5py: Any, file: Any) -> None:
        self.h5py, self.file, self.n_bytes = h5py, file, 0

    def source(self, options: ReadOptions) -> Source:
        found = {"X": self.child(self.file, "X")}
        found["raw/X"] = self.child(self.child(self.file, "raw"), "X")
        for group in ("layers", "obsm"):
            found |= {f"{group}/{name}": it for name, it in self.children(group).items()}
        shapes = {name: _shape(node) for name, node in found.items() if node is not None}
        shapes = {name: shape for name, shape in shapes.items() if len(shape) == 2}
        stored = [name for name in shapes if name.startswith("obsm/")]
        matrices = [name for name in shapes if name not in stored or shapes[name][1] > _MOST_AXES]
        if not matrices:
            raise InputError("This .h5ad file holds no matrix. Save it with X or a layer.")
        name, notes = choose(options, matrices, matrices[0], "array")
        about = (
            self.frame(self.child(self.file, "obs"))
            .rename_axis("name")
            .reset_index(allow_duplicates=True)
        )
        for key in stored:
            if shapes[key][1] > 1 and isinstance(found[key], self.h5py.Dataset):
                n_axes = shapes[key][1] if shapes[key][1] <= _MOST_AXES else 2
                title = key.removeprefix("obsm/").removeprefix("X_")
                for axis, values in enumerate(self.array(found[key])[:, :n_axes].T, 1):
                    about[f"{title} dim{axis}"] = values
        matrix = self.matrix(found[name])
        if name in stored:
            features = [f"{name.removeprefix('obsm/')}[{at}]" for at in range(matrix.shape[1])]
        else:
            parent = self.child(self.file, "raw") if name == "raw/X" else self.file
            features = [*map(str, self.frame(self.child(parent, "var"), only_index=True).index)]
        dialect = Dialect("AnnData", sheet=name, sheets=tuple(matrices))
        return annotated(matrix, dialect, features, from_frame(about, "AnnData"), notes)

    def child(self, group: Any, name: str) -> Any:
        is_own = isinstance(group, self.h5py.Group) and "/" not in name
        is_own = is_own and isinstance(group.get(name, getlink=True), self.h5py.HardLink)
        return group[name] if is_own else None

    def children(self, name: str) -> dict[str, Any]:
        group = self.child(self.file, name)
        names = list(group)[:100] if isinstance(group, self.h5py.Group) else []
        return {key: self.child(group, key) for key in names}

    def array(self, node: Any) -> np.ndarray:
        if node.is_virtual or node.external:
            raise InputError("This .h5ad file keeps its values in other files. Save it whole.")
        limits.check(math.prod(node.shape), limits.MAX_CELLS, "cells")
        self.n_bytes += math.prod(node.shape) * node.dtype.itemsize
        limits.check_unpacked_size(
            self.n_bytes + math.prod(node.chunks or ()) * node.dtype.itemsize
        )
        is_text = self.h5py.check_string_dtype(node.dtype)
        values = (node.asstr("utf-8", "replace") if is_text else node)[()]
        return values.astype(values.dtype.newbyteorder("="), copy=False)

    def matrix(self, node: Any) -> Any:
        if isinstance(node, self.h5py.Dataset):
            return self.array(node)
        n_rows, n_columns = _shape(node)
        limits.check_sparse_shape(n_rows, n_columns, self.child(node, "data").size)
        kind = node.attrs.get("encoding-type") or node.attrs["h5sparse_format"]
        parts = tuple(self.array(self.child(node, it)) for it in ("data", "indices", "indptr"))
        return (sparse.csc_array if "csc" in str(kind) else sparse.csr_array)(parts, _shape(node))

    def frame(self, node: Any, only_index: bool = False) -> pd.DataFrame:
        if isinstance(node, self.h5py.Dataset):  # Before AnnData 0.7, as one array of records.
            frame = pd.DataFrame(self.array(node))
            frame = frame.map(lambda it: it.decode() if isinstance(it, bytes) else it)
            return frame.set_index(frame.columns[0])
        names = [] if only_index else [*map(str, node.attrs["column-order"])]
        columns = {name: self.column(node, name) for name in names}
        columns = {name: values for name, values in columns.items() if values is not None}
        return pd.DataFrame(columns, index=self.column(node, str(node.attrs["_index"])))

    def column(self, group: Any, name: str) -> Any:
        node = group
        for part in name.split("/"):  # A slash in a title makes a group.
            node = self.child(node, part)
        if node is None:
            return None
        if isinstance(node, self.h5py.Dataset):
            codes, categories = node, self.child(self.child(group, "__categories"), name)
            if categories is None:
                return self.array(node)
        elif (mask := self.child(node, "mask")) is not None:
            values = pd.Series(self.array(self.child(node, "values")))
            return values.convert_dtypes().mask(self.array(mask).astype(bool)).array
        else:
            codes, categories = self.child(node, "codes"), self.column(node, "categories")
        names = self.array(categories) if isinstance(categories, self.h5py.Dataset) else categories
        return pd.Categorical.from_codes(self.array(codes), pd.Index(names))


def _shape(node: Any) -> tuple[int, ...]:
    stated = node.attrs.get("shape", node.attrs.get("h5sparse_shape", ()))
    return tuple(map(int, getattr(node, "shape", stated)))


FORMAT = Format("AnnData", ("h5ad",), rb"\x89HDF\r\n", read)
