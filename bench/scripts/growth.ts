// One case of growth, at a scale: NAME SCALE. Scale 10 is the size in the case's name.
import process from "node:process";
import { convert, csv, fixed, Pool, t, table, tdb } from "../../mod.ts";
import { linesOf, mixedSchema } from "../data.ts";
import { peakMemory } from "../memory.ts";

const encode = (text: string) => new TextEncoder().encode(text);
const many = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join("");
const MIXED = mixedSchema();

function* repeated(
  head: string,
  block: string,
  bytes: number,
  tail: string = "",
): Generator<Uint8Array> {
  const chunk = encode(block);
  yield encode(head);
  for (let size = 0; size < bytes; size += chunk.length) yield chunk;
  yield encode(tail);
}

function generated(name: string, bytes: number): Generator<Uint8Array> {
  const lines = linesOf(name);
  return repeated(
    lines.next().value,
    many(1000, () => lines.next().value),
    bytes,
  );
}

async function drain(
  items: AsyncIterable<{ length: number }>,
): Promise<number> {
  let length = 0;
  for await (const item of items) length += item.length;
  return length;
}

export const CASES: Record<string, (scale: number) => unknown> = {
  "2 GB of CSV read and written as typed rows": (scale) =>
    drain(
      csv.write(csv.read(generated("mixed", scale * 2e8), { schema: MIXED }), {
        schema: MIXED,
      }),
    ),
  "500 MB of fixed-width text read and written": (scale) => {
    const schema = table({ n: t.int({ width: 8 }), s: t.str({ width: 40 }) });
    const block = many(1000, (n) => `${`${n}`.padStart(8)}${"text".padEnd(40)}\n`);
    return drain(
      fixed.write(fixed.read(repeated("", block, scale * 5e7), { schema }), {
        schema,
      }),
    );
  },
  "200 MB in which every record spans lines, with two workers": async (
    scale,
  ) => {
    await using pool = new Pool({ workers: 2 });
    return await drain(
      convert(() => generated("quoted", scale * 2e7), {
        from: "csv",
        to: "jsonl",
        pool,
      }),
    );
  },
  "One 15 MB field in 1 KB chunks": (scale) =>
    csv.read(repeated('"', "line of text...\n".repeat(64), scale * 15e5, '"'))
      .readAll(),
  "A 15 MB field of doubled quotes": (scale) => csv.read(repeated('"', '""'.repeat(512), scale * 15e5, '"')).readAll(),
  "100,000 columns, converted": (scale) => {
    const line = (cell: (index: number) => string) =>
      `${Array.from({ length: scale * 1e4 }, (_, index) => cell(index))}\n`;
    return drain(
      convert(line((index) => `c${index}`) + line(String).repeat(10), {
        from: "csv",
        to: "tdb",
      }),
    );
  },
  "A million bad records under onError": (scale) =>
    drain(
      csv.read(repeated("n\n", "x\n".repeat(1000), scale * 2e5), {
        schema: table({ n: t.int() }),
        onError() {},
      })
        .batches(),
    ),
  "100,000 Tdb tables, read and written": (scale) =>
    drain(
      tdb.write(tdb.read(many(scale * 1e4, (index) => `[t${index} n int s str % 1 <a> ]\n`))),
    ),
};

if (import.meta.main) {
  const start = performance.now();
  await CASES[process.argv[2]](Number(process.argv[3]));
  console.log(
    JSON.stringify({ ms: performance.now() - start, memory: peakMemory() }),
  );
}
