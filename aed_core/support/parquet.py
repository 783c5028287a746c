"""Parquet stores a long text once however often it repeats, so a file's own sizes say too little."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq


def read_unexpanded(data: bytes) -> tuple[pa.Table, int]:
    """The table with each text still held once, and the bytes that it would take with all written out."""
    about = pq.read_metadata(pa.BufferReader(data))
    paths = [about.schema.column(index).path for index in range(about.num_columns)]
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=paths).read()
    return table, sum(_expanded_bytes(chunk) for column in table.columns for chunk in column.chunks)


def _expanded_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return int(chunk.nbytes)
    return pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
