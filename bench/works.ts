// What each contender does. Preparing is not timed. A run gets a checksum only once, also untimed.
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { csv, fixed, infer, Pool, type TableSchema, tdb } from "../mod.ts";
import type { Checksum } from "./checksum.ts";

export type Run = (checksum?: Checksum) => unknown;
type Row = Record<string, unknown>;

export class Input {
  readonly bytes: Uint8Array;
  readonly text: string;

  constructor(path: string) {
    this.bytes = new Uint8Array(readFileSync(path));
    this.text = new TextDecoder().decode(this.bytes);
  }

  async schema(): Promise<TableSchema> {
    return await infer(this.bytes) as TableSchema;
  }

  /** The rows without dates, which each writer spells in its own way, and with `oneLine` without line ends. */
  async plainRows(
    oneLine: boolean = false,
  ): Promise<{ rows: Row[]; schema: TableSchema }> {
    const fields = (await this.schema()).fields.map((field) =>
      field.type === "date" ? { ...field, type: "str" as const } : field
    );
    const rows = csv.parse(this.text, { schema: { fields } }) as Row[];
    // By way of JSON, so that the strings are flat and no parser's own.
    return {
      rows: JSON.parse(
        oneLine ? JSON.stringify(rows).replaceAll("\\n", " ") : JSON.stringify(rows),
      ),
      schema: { fields },
    };
  }

  async fixedWidth() {
    const { rows, schema: { fields: plain } } = await this.plainRows(true);
    const fields = plain.map((field) => ({
      ...field,
      width: rows.reduce(
        (most, row) => Math.max(most, `${row[field.key]}`.length + 1),
        1,
      ),
    }));
    const toNumber = (cell: string) => cell ? +cell : null;
    const toBool = (cell: string) => cell === "true";
    const peerFields = fields.map(({ key, width, type }) => ({
      property: key,
      width,
      ...type === "bool" ? { cast: toBool, stringify: String } : type !== "str" && { cast: toNumber, align: "right" },
    }));
    const text = flat(fixed.stringify(rows, { schema: { fields } }));
    return {
      rows,
      schema: { fields },
      peerOptions: { eol: "\n", fields: peerFields } as never,
      text,
    };
  }
}

function* chunksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += 1 << 16) {
    yield bytes.subarray(at, at + (1 << 16));
  }
}

function flat(text: string): string {
  return new TextDecoder().decode(new TextEncoder().encode(text));
}

function rowsFrom(make: () => object[] | Promise<object[]>): Run {
  return async (checksum) => {
    const rows = await make();
    checksum?.addRows(rows);
  };
}

function bytesFrom(
  make: () => ReadableStream<Uint8Array>,
  parse: (text: string) => object[],
): Run {
  return async (checksum) => {
    const chunks = await Array.fromAsync(make());
    checksum?.addRows(parse(await new Blob(chunks as BlobPart[]).text()));
  };
}

/** Every writer has to end with UTF-8 bytes, as a file or a response needs them. */
function textFrom(make: () => string, parse: (text: string) => object[]): Run {
  return (checksum) => {
    const bytes = new TextEncoder().encode(make());
    checksum?.addRows(parse(new TextDecoder().decode(bytes)));
  };
}

/** uDSV with the column types given, and its parser, whose code it generates, made once. */
async function udsv(input: Input, dates: "d" | "t" = "d") {
  const { inferSchema, initParser } = await import("udsv");
  const schema = inferSchema(input.text, { col: ",", row: "\n" });
  const types = { int: "n", real: "n", bool: "b:true", date: dates } as Record<
    string,
    "n"
  >;
  (await input.schema()).fields.forEach(({ type }, index) => schema.cols[index].type = types[type] ?? "s");
  return initParser(schema);
}

async function udsvObjects(input: Input): Promise<Run> {
  const parser = await udsv(input);
  return rowsFrom(() => parser.typedObjs(input.text));
}

async function udsvStream(
  input: Input,
  rows: "stringArrs" | "typedObjs",
): Promise<Run> {
  const parser = await udsv(input);
  return (checksum) => {
    const decoder = new TextDecoder();
    const onRow = (row: object) => void checksum?.addRows([row]);
    for (const chunk of chunksOf(input.bytes)) {
      parser.chunk<object>(
        decoder.decode(chunk, { stream: true }),
        parser[rows] as never,
        onRow,
      );
    }
    parser.end();
  };
}

async function batches(input: Input, pool?: Pool): Promise<Run> {
  const schema = await input.schema();
  return async (checksum) => {
    for await (
      const rows of csv.read(chunksOf(input.bytes), { schema, pool }).batches()
    ) checksum?.addRows(rows as Row[]);
  };
}

async function columns(input: Input, pool?: Pool): Promise<Run> {
  const schema = await input.schema();
  return async (checksum) => {
    for await (
      const { values } of csv.read(chunksOf(input.bytes), { schema, pool })
        .columns()
    ) {
      checksum?.addColumns(Object.values(values));
    }
  };
}

/** In each work the first contender is ours, and the second the peer that the ratio is to. */
export const WORKS: Record<
  string,
  Record<string, (input: Input) => Run | Promise<Run>>
> = {
  "CSV to string rows, whole text": {
    "tabwire": ({ text }) => rowsFrom(() => csv.parse(text).slice(1)),
    "uDSV": async (input) => {
      const parser = await udsv(input);
      return rowsFrom(() => parser.stringArrs(input.text));
    },
    "Papa Parse": async ({ text }) => {
      const { default: Papa } = await import("papaparse");
      return rowsFrom(() => Papa.parse(text, { delimiter: ",", newline: "\n" }).data.slice(1, -1));
    },
    "d3-dsv": async ({ text }) => {
      const { csvParseRows } = await import("d3-dsv");
      return rowsFrom(() => csvParseRows(text).slice(1));
    },
    "csv-parse": async ({ text }) => {
      const { parse } = await import("csv-parse/sync");
      return rowsFrom(() => parse(text, { record_delimiter: "\n" }).slice(1));
    },
  },
  "CSV to string rows, stream": {
    "tabwire": (input) => async (checksum) => {
      for await (
        const rows of csv.read(chunksOf(input.bytes), { skipLines: 1 })
          .batches()
      ) checksum?.addRows(rows);
    },
    "uDSV": (input) => udsvStream(input, "stringArrs"),
  },
  "CSV to typed objects, whole text": {
    "tabwire": async (input) => {
      const schema = await input.schema();
      return rowsFrom(() => csv.parse(input.text, { schema }) as Row[]);
    },
    "uDSV": udsvObjects,
  },
  "CSV to typed objects, stream": {
    "tabwire": batches,
    "uDSV": (input) => udsvStream(input, "typedObjs"),
  },
  "CSV to typed columns": {
    "tabwire": async (input) => {
      const schema = await input.schema();
      return async (checksum) => {
        const kept = await Array.fromAsync(
          csv.read(input.text, { schema }).columns(),
        );
        for (const { values } of kept) {
          checksum?.addColumns(Object.values(values));
        }
      };
    },
    "uDSV": async (input) => {
      const parser = await udsv(input, "t");
      return (checksum) => {
        const columns = parser.typedCols(input.text);
        checksum?.addColumns(columns);
      };
    },
  },
  "Writing CSV": {
    "tabwire": async (input) => {
      const { rows } = await input.plainRows();
      return bytesFrom(() => csv.write(rows), csv.parse);
    },
    "d3-dsv": async (input) => {
      const { rows } = await input.plainRows();
      const { csvFormat } = await import("d3-dsv");
      return textFrom(() => csvFormat(rows), csv.parse);
    },
    "tabwire's stringify": async (input) => {
      const { rows } = await input.plainRows();
      return textFrom(() => csv.stringify(rows), csv.parse);
    },
  },
  "Tdb to typed rows": {
    "tabwire": async (input) => {
      const own = await input.schema();
      const schema = {
        fields: own.fields.map((field, index) => ({
          ...field,
          name: `f${index}`,
        })),
      };
      const text = flat(
        tdb.stringify(csv.parse(input.text, { schema: own }), { schema }),
      );
      return rowsFrom(() => tdb.parse(text, { schema }) as Row[]);
    },
    "uDSV": udsvObjects,
  },
  "Reading fixed-width, stream": {
    "tabwire": async (input) => {
      const { text, schema } = await input.fixedWidth();
      const bytes = Buffer.from(text);
      return async (checksum) => {
        for await (
          const rows of fixed.read(chunksOf(bytes), { schema }).batches()
        ) checksum?.addRows(rows as Row[]);
      };
    },
    "@evologi/fixed-width": async (input) => {
      const { text, peerOptions } = await input.fixedWidth();
      const bytes = Buffer.from(text);
      const { Parser } = await import("@evologi/fixed-width");
      return (checksum) => {
        const parser = new Parser(peerOptions);
        const decoder = new TextDecoder();
        for (const chunk of chunksOf(bytes)) {
          for (
            const row of parser.write(decoder.decode(chunk, { stream: true }))
          ) checksum?.addRows([row as Row]);
        }
        for (const row of parser.end()) checksum?.addRows([row as Row]);
      };
    },
  },
  "Reading fixed-width, whole text": {
    "tabwire": async (input) => {
      const { text, schema } = await input.fixedWidth();
      return rowsFrom(() => fixed.parse(text, { schema }) as Row[]);
    },
    "@evologi/fixed-width": async (input) => {
      const { text, peerOptions } = await input.fixedWidth();
      const { parse } = await import("@evologi/fixed-width");
      return rowsFrom(() => parse(text, peerOptions) as Row[]);
    },
  },
  "Writing fixed-width": {
    "tabwire": async (input) => {
      const { rows, schema } = await input.fixedWidth();
      return bytesFrom(() => fixed.write(rows, { schema }), (text) => [[text]]);
    },
    "@evologi/fixed-width": async (input) => {
      const { rows, peerOptions } = await input.fixedWidth();
      const { stringify } = await import("@evologi/fixed-width");
      return textFrom(() => stringify(rows, peerOptions), (text) => [[text]]);
    },
  },
  "Typed rows with a pool": {
    "two workers": (input) => batches(input, new Pool({ workers: 2 })),
    "one thread": batches,
  },
  "Typed columns with a pool": {
    "two workers": (input) => columns(input, new Pool({ workers: 2 })),
    "one thread": columns,
  },
};
