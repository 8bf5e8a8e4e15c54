import { oneOf } from "../../base/options.ts";
import type { WriteFormat } from "../../write/write_format.ts";
import type { ColumnBuffer } from "../columnar/column_buffer.ts";
import { PARQUET_MAGIC } from "../columnar/traits.ts";
import { columnarWriting, type FileLayout } from "../columnar/writing.ts";
import { ChunkWriter } from "./chunk_writer.ts";
import { appendFooter, type Compression, type GroupDescription } from "./metadata.ts";

/** For each leaf of a column, the buffers from the column down to it. */
function leafPaths(buffer: ColumnBuffer): ColumnBuffer[][] {
  if (buffer.children.length === 0) return [[buffer]];
  return buffer.children.flatMap(leafPaths).map((path) => [buffer, ...path]);
}

function layoutOf({ compression = "snappy" }: { compression?: Compression }): FileLayout<GroupDescription> {
  const chunkWriter = new ChunkWriter(compression);
  return {
    writeHead: (_shapes, out) => out.append(PARQUET_MAGIC),
    writeGroup: (columns, out) => ({
      length: columns[0].length,
      chunks: columns.flatMap(leafPaths).map((path) => chunkWriter.write(path, out)),
    }),
    writeFooter: (shapes, groups, out) => appendFooter(shapes, groups, compression, out),
  };
}

export const PARQUET_WRITING: WriteFormat = columnarWriting(
  "parquet",
  { compression: oneOf("snappy", "gzip", "none") },
  layoutOf,
);
