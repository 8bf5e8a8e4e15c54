"""The other side of warehouse_test.ts. Usage: warehouse.py COMMAND, in the folder of the files."""

import sys
from datetime import date, datetime, time, timezone
from decimal import Decimal
from pathlib import Path
from uuid import UUID

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

UTC = timezone.utc
DAY = 86_400 * 10**9
WIDEST = "9" * 28 + "." + "9" * 10


def required(name, type):
    return pa.field(name, type, nullable=False)


ROOMS = pa.list_(required("item", pa.struct([("size", pa.float64())])))

# The table of tests/every_type.ts.
COLUMNS = {
    "id": (pa.int64(), [-(2**53) + 1, 0, 2**53 - 1, -1]),
    "flag": (pa.bool_(), [False, None, True, True]),
    "big": (pa.int64(), [-(2**63), None, 2**63 - 1, 2**53 + 1]),
    "real": (pa.float64(), [-sys.float_info.max, None, sys.float_info.max, 5e-324]),
    "text": (pa.string(), ["", None, "\ufeffTromsø\0東京 🚀", "plain"]),
    "blob": (pa.binary(), [b"", None, b"\xff\0\x80", b"\1"]),
    "cents": (pa.decimal128(9, 2), [Decimal("-9999999.99"), None, Decimal("9999999.99"), Decimal("-0.01")]),
    "money": (pa.decimal128(18, 4), [Decimal("-99999999999999.9999"), None, Decimal("99999999999999.9999"), 100]),
    "wide": (pa.decimal128(38, 10), [Decimal("-" + WIDEST), None, Decimal(WIDEST), Decimal("-1e-10")]),
    "day": (pa.date32(), [date.min, None, date.max, date(1969, 12, 31)]),
    "local": (
        pa.timestamp("us"),
        [datetime(1, 1, 1, microsecond=1), None, datetime.max, datetime(1969, 12, 31, 23, 59, 59, 999999)],
    ),
    "utc": (
        pa.timestamp("us", "UTC"),
        [datetime(1, 1, 1, 0, 0, 0, 1000, UTC), None, datetime(9999, 12, 31, 23, 59, 59, 999000, UTC), -1000],
    ),
    "fine": (pa.timestamp("ns", "UTC"), [-106751 * DAY + 1, None, 106751 * DAY + 999_999_999, -1]),
    "clock": (pa.time64("us"), [time.min, None, time.max, time(8, 30, 0, 500000)]),
    "grid": (pa.list_(pa.list_(pa.int64())), [[], None, [[1, None], None, [], [2]], [None]]),
    "home": (
        pa.struct([required("city", pa.string()), required("rooms", ROOMS)]),
        [
            {"city": "", "rooms": []},
            None,
            {"city": "Oslo", "rooms": [{"size": 12.5}, {"size": None}]},
            {"city": "Bergen", "rooms": [{"size": 0}]},
        ],
    ),
}
SCHEMA = pa.schema(pa.field(name, type, nullable=name != "id") for name, (type, _) in COLUMNS.items())
EVERY_TYPE = pa.table([pa.array(values, type) for type, values in COLUMNS.values()], schema=SCHEMA)
# Without a value that needs nanoseconds, a column has microseconds.
EMPTY = SCHEMA.set(SCHEMA.get_field_index("fine"), pa.field("fine", pa.timestamp("us", "UTC"))).empty_table()
TABLES = {"none": EMPTY, "few": EVERY_TYPE, "many": pa.concat_tables([EVERY_TYPE] * 500)}
POLARS_READERS = {".parquet": pl.read_parquet, ".arrow": pl.read_ipc, ".arrows": pl.read_ipc_stream}


def read(path):
    if path.suffix == ".parquet":
        return pq.read_table(path, page_checksum_verification=True)
    return (pa.ipc.open_file if path.suffix == ".arrow" else pa.ipc.open_stream)(path).read_all()


def write_ipc(table, name, batch_rows=700, **options):
    new_writer = pa.ipc.new_file if name.endswith(".arrow") else pa.ipc.new_stream
    with new_writer(name, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, batch_rows)


def check_every_type():
    """Each file is named after its table. DuckDB has no UTC timestamp in nanoseconds."""
    for path in sorted(Path().iterdir()):
        expected = TABLES[path.name.split(".")[0]]
        found = read(path)
        found.validate(full=True)
        assert found.schema.equals(expected.schema), f"{path}: {found.schema}"
        for name in COLUMNS:
            assert found[name].equals(expected[name]), f"{path}: {name}: {found[name]}"
        assert POLARS_READERS[path.suffix](path).equals(pl.from_arrow(expected)), path
        if path.suffix == ".parquet":
            ours = duckdb.sql(f"select * exclude fine from '{path}'")
            theirs = duckdb.from_arrow(expected.drop_columns("fine"))
            assert ours.types == theirs.types, f"{path}: {ours.types}"
            assert len(ours) == len(expected) and len(ours.except_(theirs)) + len(theirs.except_(ours)) == 0, path
            assert_statistics(path)
        print(path)


def write_every_type():
    deltas = {"id": "DELTA_BINARY_PACKED", "text": "DELTA_BYTE_ARRAY", "blob": "DELTA_LENGTH_BYTE_ARRAY"}
    for size, table in TABLES.items():
        table = table.combine_chunks()
        pages = {"row_group_size": 700, "data_page_size": 256, "write_batch_size": 50}
        for codec in ["none", "snappy", "gzip", "zstd", "lz4"]:
            pq.write_table(table, f"{size}.{codec}.parquet", compression=codec, write_page_checksum=True, **pages)
        pq.write_table(table, f"{size}.v2.parquet", data_page_version="2.0", store_decimal_as_integer=True, **pages)
        encodings = {**deltas, "real": "BYTE_STREAM_SPLIT"}
        pq.write_table(table, f"{size}.deltas.parquet", use_dictionary=False, column_encoding=encodings, **pages)
        for codec in [None, "lz4", "zstd"]:
            write_ipc(table, f"{size}.{codec}.arrow", compression=codec)
            write_ipc(table, f"{size}.{codec}.arrows", compression=codec)
        pl.from_arrow(table).write_parquet(f"{size}.polars.parquet")
        pl.from_arrow(table).write_ipc(f"{size}.polars.arrow")
        query = "select * exclude fine from source"
        duckdb.register("source", table)
        duckdb.sql(f"copy ({query}) to '{size}.duckdb.parquet'")
        duckdb.sql(f"copy ({query}) to '{size}.duckdb_v2.parquet' (parquet_version v2, compression zstd)")


def write_other_types():
    """Types that tabwire reads but does not write, and two that it cannot hold."""
    table = pa.table({
        "tiny": pa.array([-128, None], pa.int8()),
        "unsigned": pa.array([2**32 - 1, 0], pa.uint32()),
        "huge": pa.array([2**64 - 1, 0], pa.uint64()),
        "single": pa.array([1.5, -0.25], pa.float32()),
        "half": pa.array([1.5, -65504], pa.float32()).cast(pa.float16()),
        "kind": pa.array(["a", "b"]).dictionary_encode(),
        "view": pa.array(["short", "longer than twelve bytes"], pa.string_view()),
        "large": pa.array([["x"], None], pa.large_list(pa.large_string())),
        "pair": pa.array([[1, 2], [3, 4]], pa.list_(pa.int16(), 2)),
        "code": pa.array([b"ab", None], pa.binary(2)),
        "nothing": pa.nulls(2),
        "seconds": pa.array([1, None], pa.timestamp("s")),
        "noon": pa.array([43_200_001, 0], pa.time32("ms")),
        "lookup": pa.array([[("k", 1)], None], pa.map_(pa.string(), pa.int64())),
        "vast": pa.array([1, 2], pa.decimal256(50, 0)),
        "last": pa.array([7, 8], pa.int32()),
    })
    pq.write_table(table, "other.parquet")
    write_ipc(table, "other.arrow")
    write_ipc(table, "other.arrows", batch_rows=1)
    stamps = pa.array([-1, 10**18 + 1], pa.timestamp("ns"))
    ids = pa.array([UUID(int=2**128 - 2).bytes, None], pa.uuid())
    pq.write_table(pa.table({"stamp": stamps, "id": ids}), "spark.parquet", use_deprecated_int96_timestamps=True)
    pq.write_table(pa.table({"n": [1, 2, 3], "x": [1.5, float("nan"), 2.5]}), "nan.parquet")
    batches = [pa.record_batch({"kind": pa.array(list(kinds)).dictionary_encode()}) for kinds in ["ab", "abc", "z"]]
    write_ipc(pa.Table.from_batches(batches), "dictionaries.arrows", emit_dictionary_deltas=True)


def assert_statistics(path):
    """The bounds and the count of nulls of each flat column in each row group are exactly those of its values."""
    file = pq.ParquetFile(path)
    for index in range(file.num_row_groups):
        group = file.read_row_group(index)
        for place in range(file.metadata.num_columns):
            chunk = file.metadata.row_group(index).column(place)
            # Python's datetime has no nanoseconds.
            if chunk.path_in_schema not in group.column_names or chunk.path_in_schema == "fine":
                continue
            column = group[chunk.path_in_schema]
            found = {"min": chunk.statistics.min, "max": chunk.statistics.max}
            assert found == pc.min_max(column).as_py(), f"{path}: {chunk.path_in_schema}: {found}"
            assert chunk.statistics.null_count == column.null_count


def check_ledger():
    """ledger.parquet was converted from ledger.csv."""
    path = Path("ledger.parquet")
    found = read(path)
    types = {"id": pa.int64(), "payee": pa.string(), "amount": pa.decimal128(18, 2), "day": pa.date32()}
    types |= {"balance": pa.int64(), "fee": pa.decimal128(18, 2), "rate": pa.float64(), "note": pa.string()}
    assert dict(zip(found.column_names, found.schema.types)) == types, found.schema
    expected = pyarrow.csv.read_csv("ledger.csv", convert_options=pyarrow.csv.ConvertOptions(column_types=types))
    assert all(found[name].equals(expected[name]) for name in types)
    assert pl.read_parquet(path).equals(pl.from_arrow(expected))
    assert_statistics(path)
    file = pq.ParquetFile(path)
    assert file.num_row_groups > 2
    for index in range(file.num_row_groups):
        for name in types:
            for bound in pc.min_max(file.read_row_group(index, [name])[name]).values():
                count = pc.sum(pc.equal(expected[name], bound)).as_py()
                assert len(pq.read_table(path, columns=[name], filters=pc.field(name) == bound)) == count
                query = f"select count(*) from '{path}' where {name} = ?"
                assert duckdb.execute(query, [bound.as_py()]).fetchone() == (count,)
    chunks = file.metadata.row_group(0)
    print(" ".join(chunks.column(place).encodings[-1] for place in range(len(types))))


globals()[sys.argv[1]]()
