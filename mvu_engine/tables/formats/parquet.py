"""Parquet files."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.formats.typed import from_arrow
from mvu_engine.tables.limits import MAX_CELLS, check, check_shape, check_unpacked_size
from mvu_engine.tables.source import Source


def read(raw: bytes, options: ReadOptions) -> Source | None:
    if raw[4:5] != b"\x15" and not raw.endswith(b"PAR1"):
        return None  # A text file whose first column is called PAR1.
    with damaged("Parquet file"):
        table = _load(raw)
        table, indexes = _with_index(table)
        # pandas stores an index that has no name under this one.
        titles = ["" if name.startswith("__index_level_") else name for name in table.column_names]
        source = from_arrow(table.rename_columns(titles), "Parquet")
    source.uses |= {at: "index" for at, title in enumerate(source.titles or ()) if title in indexes}
    # Rows go by the line that they have in a CSV file with a header.
    source.grid = replace(source.grid, lines=source.grid.lines + 1, unit="line")
    source.dialect = replace(source.dialect, header_line=1)
    return source


def _with_index(table: pa.Table) -> tuple[pa.Table, list[str]]:
    """Also the names of pandas' index. One in even steps is stored only as its start and step."""
    names = []
    for index in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, str):
            names.append(index)
            continue
        values = range(index["start"], index["stop"], index["step"])
        if len(values) == len(table) and (index["name"] or values != range(len(table))):
            names.append(str(index["name"] or "index"))
            table = table.add_column(0, names[-1], pa.array(values, pa.int64()))
    return table, names


def _load(raw: bytes) -> pa.Table:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(raw))
    about = file.metadata
    check_shape(about.num_rows, about.num_columns)
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    check_unpacked_size(sum(group.total_byte_size for group in groups))
    if any(map(pa.types.is_nested, file.schema_arrow.types)):
        parts = (group.column(at) for group in groups for at in range(about.num_columns))
        check(sum(part.num_values for part in parts), MAX_CELLS, "cells")
    # Repeated text is stored once, so the stated sizes can fall far short of the true one.
    texts = [leaf.path for leaf in file.schema if leaf.physical_type == "BYTE_ARRAY"]
    coded = pq.ParquetFile(pa.BufferReader(raw), metadata=about, read_dictionary=texts)
    batches, size = [], 0
    # Arrow cannot join the nested dictionaries of two row groups.
    for group in range(about.num_row_groups):
        for batch in coded.iter_batches(batch_size=2**18, row_groups=[group]):
            size += sum(map(_true_size, batch.columns))
            check_unpacked_size(size)
            batches.append(batch)
    table = pa.Table.from_batches(batches, coded.schema_arrow)
    table.validate(full=True)
    # Only the file's own dictionaries are classes.
    for at, field in enumerate(file.schema_arrow):
        if pa.types.is_dictionary(table.field(at).type) and not pa.types.is_dictionary(field.type):
            values = table.column(at).cast(table.field(at).type.value_type)
            table = table.set_column(at, field.with_type(values.type), values)
    return table.replace_schema_metadata(file.schema_arrow.metadata)


def _true_size(column: pa.Array) -> int:
    if pa.types.is_struct(column.type):
        return sum(map(_true_size, column.flatten()))
    if pa.types.is_nested(column.type):
        return _true_size(column.values)
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return column.nbytes
    return pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0


FORMAT = Format("Parquet", ("parquet",), b"PAR1", read)
