import { gunzipSync } from "fflate/browser";
import type { ColumnMetaData, Compressors, Encoding, PageHeader, SchemaElement } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { decompressPage, readDataPage } from "hyparquet/src/datapage.js";
import { viewOf } from "../../base/byte_buffer.ts";
import { TableError } from "../../base/table_error.ts";
import { decodeLz4Block } from "../columnar/lz4.ts";
import type { Scalar } from "../columnar/scalars.ts";
import { decodeZstd } from "../columnar/zstd.ts";
import { crc32 } from "./crc32.ts";
import { bitWidthOf, readHybrid } from "./packing.ts";

/** Snappy is the library's own. */
const DECOMPRESSORS: Compressors = {
  // One spare byte shows a page that is longer than its header says.
  GZIP: (bytes, size) => gunzipSync(bytes, { out: new Uint8Array(size + 1) }),
  ZSTD: decodeZstd,
  LZ4_RAW: decodeLz4Block,
};

type ColumnDecoder = Parameters<typeof readDataPage>[2];

const NO_LEVELS = new Int32Array(0);

/** A leaf of the schema, with its greatest levels. */
export interface LeafColumn {
  element: SchemaElement;
  scalar: Scalar;
  definition: number;
  repetition: number;
}

/** The parts of a data page of either version. The levels are still encoded. */
interface DataPage {
  count: number;
  encoding: Encoding;
  repetitions: Uint8Array;
  definitions: Uint8Array;
  values: Uint8Array;
}

/** Splits off what its own length precedes. */
function splitSized(bytes: Uint8Array): [Uint8Array, Uint8Array] {
  const end = 4 + viewOf(bytes).getUint32(0, true);
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

/**
 * Goes through the entries of one column chunk, with one page decoded at a time. The library gives physical values
 * only: its own conversions would make doubles of decimals, and dates of nanoseconds.
 */
export class LeafReader {
  /** The levels of the next entry. After the last one, they are -1. */
  definition = -1;
  repetition = -1;
  readonly #leaf: LeafColumn;
  readonly #chunk: ColumnMetaData;
  readonly #bytes: Uint8Array;
  #at = 0;
  /** The entries of the pages that are still to come. */
  #left: number;
  #dictionary?: unknown[];
  // The page at hand: its entries, and the physical values or dictionary indices of those that are not null.
  #count = 0;
  #entry = 0;
  #definitions: Int32Array = NO_LEVELS;
  #repetitions: Int32Array = NO_LEVELS;
  #values: ArrayLike<unknown> = [];
  #isIndexed = false;
  #value = 0;

  constructor(leaf: LeafColumn, chunk: ColumnMetaData, bytes: Uint8Array) {
    const { codec } = chunk;
    if (codec !== "UNCOMPRESSED" && codec !== "SNAPPY" && !DECOMPRESSORS[codec]) {
      const reason = `the file's compression is ${codec ?? "unknown"}; tabwire reads SNAPPY, GZIP, ZSTD and LZ4_RAW`;
      throw new TableError({ code: "encoding", reason });
    }
    this.#leaf = leaf;
    this.#chunk = chunk;
    this.#bytes = bytes;
    this.#left = Number(chunk.num_values);
    this.#arrive();
  }

  /** The next entry's stored value, which it must have. */
  take(): unknown {
    if (this.definition !== this.#leaf.definition) throw new RangeError("a column has too few values");
    const raw = this.#values[this.#value++];
    const stored = this.#isIndexed ? this.#dictionary![raw as number] : this.#leaf.scalar.stored(raw as never);
    if (stored === undefined) throw new RangeError("a page refers to a value that its dictionary lacks");
    this.#entry++;
    this.#arrive();
    // No two rows may share bytes, which their user can change.
    return stored instanceof Uint8Array && this.#dictionary ? stored.slice() : stored;
  }

  /** Passes the next entry, which must have no value. */
  skip(): void {
    if (this.definition < 0 || this.definition >= this.#leaf.definition) {
      throw new RangeError("a column's nulls do not fit its rows");
    }
    this.#entry++;
    this.#arrive();
  }

  #arrive(): void {
    while (this.#entry === this.#count && this.#left > 0) this.#readPage();
    if (this.#entry === this.#count) {
      this.definition = -1;
      this.repetition = -1;
      return;
    }
    this.definition = this.#leaf.definition && this.#definitions[this.#entry];
    this.repetition = this.#leaf.repetition && this.#repetitions[this.#entry];
  }

  #readPage(): void {
    const reader = { view: viewOf(this.#bytes), offset: this.#at };
    const header = parquetHeader(reader);
    this.#at = reader.offset + header.compressed_page_size;
    const isInChunk = this.#at >= reader.offset && this.#at <= this.#bytes.length &&
      header.uncompressed_page_size <= this.#chunk.total_uncompressed_size;
    if (!isInChunk) throw new RangeError("a page is larger than its column");
    const content = this.#bytes.subarray(reader.offset, this.#at);
    if (header.crc !== undefined && header.crc !== crc32(content)) throw new RangeError("a page fails its checksum");
    if (header.type === "DICTIONARY_PAGE") this.#readDictionary(header, content);
    else if (header.type === "DATA_PAGE") this.#enter(this.#firstVersion(header, content));
    else if (header.type === "DATA_PAGE_V2") this.#enter(this.#secondVersion(header, content));
    else throw new RangeError("a page is of no known kind");
  }

  #decompress(content: Uint8Array, size: number): Uint8Array {
    return size === 0 ? new Uint8Array(0) : decompressPage(content, size, this.#chunk.codec, DECOMPRESSORS);
  }

  #readDictionary(header: PageHeader, content: Uint8Array): void {
    const page = this.#decompress(content, header.uncompressed_page_size);
    const count = header.dictionary_page_header!.num_values;
    if (!(count <= 8 * page.length)) throw new RangeError("a dictionary is too short");
    this.#dictionary = Array.from(
      this.#decodeValues(page, "PLAIN", count),
      (raw) => this.#leaf.scalar.stored(raw as never),
    );
  }

  #firstVersion(header: PageHeader, content: Uint8Array): DataPage {
    const { num_values: count, encoding, definition_level_encoding } = header.data_page_header!;
    const { definition, repetition } = this.#leaf;
    if (definition && definition_level_encoding !== "RLE") throw new RangeError("a page's levels are not in RLE");
    const page = this.#decompress(content, header.uncompressed_page_size);
    const [repetitions, rest] = repetition ? splitSized(page) : [page, page];
    const [definitions, values] = definition ? splitSized(rest) : [rest, rest];
    return { count, encoding, repetitions, definitions, values };
  }

  #secondVersion(header: PageHeader, content: Uint8Array): DataPage {
    const page = header.data_page_header_v2!;
    const middle = page.repetition_levels_byte_length;
    const end = middle + page.definition_levels_byte_length;
    const values = content.subarray(end);
    return {
      count: page.num_values,
      encoding: page.encoding,
      repetitions: content.subarray(0, middle),
      definitions: content.subarray(middle, end),
      values: page.is_compressed ? this.#decompress(values, header.uncompressed_page_size - end) : values,
    };
  }

  #enter({ count, encoding, repetitions, definitions, values }: DataPage): void {
    const { definition, repetition } = this.#leaf;
    if (!(count >= 0 && count <= this.#left)) throw new RangeError("a page has more values than its column");
    this.#repetitions = repetition ? readHybrid(repetitions, bitWidthOf(repetition), count) : NO_LEVELS;
    this.#definitions = definition ? readHybrid(definitions, bitWidthOf(definition), count) : NO_LEVELS;
    let present = count;
    for (const level of this.#definitions) present -= level === definition ? 0 : 1;
    this.#isIndexed = encoding === "RLE_DICTIONARY" || encoding === "PLAIN_DICTIONARY";
    this.#values = present === 0 ? [] : this.#decodeValues(values, encoding, present);
    this.#left -= count;
    this.#count = count;
    this.#entry = 0;
    this.#value = 0;
  }

  #decodeValues(bytes: Uint8Array, encoding: Encoding, count: number): ArrayLike<unknown> {
    if (encoding === "RLE") return readHybrid(splitSized(bytes)[0], 1, count);
    if (encoding.endsWith("_DICTIONARY")) return readHybrid(bytes.subarray(1), viewOf(bytes).getUint8(0), count);
    const { element } = this.#leaf;
    const decoder = { type: element.type, element, schemaPath: [] as unknown } as ColumnDecoder;
    const header = { num_values: count, encoding, definition_level_encoding: "RLE", repetition_level_encoding: "RLE" };
    // The library checks lengths against a page's buffer, so the page must be all of that.
    const page = bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
    return readDataPage(page, header as NonNullable<PageHeader["data_page_header"]>, decoder).dataPage;
  }
}
