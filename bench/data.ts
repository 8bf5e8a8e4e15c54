// The data sets. All but the real ones are generated from a seed, the same on every run.
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, readSync, renameSync, writeSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { TableSchema } from "../mod.ts";

const WORDS = "harbour north copper valley market station bridge orchard mill river stone east meadow tower"
  .split(" ");
const FOREIGN = "Größe señal déjà Москва Αθήνα 東京都 서울 İzmir Łódź naïve 北京市 København"
  .split(" ");

function randomOf(state: number) {
  return (
    bound: number,
  ) => (state = Math.imul(state, 1103515245) + 12345 | 0, Math.floor((state >>> 0) / 2 ** 32 * bound));
}

type Random = ReturnType<typeof randomOf>;

const phrase = (random: Random, words: string[], most: number) =>
  Array.from({ length: 1 + random(most) }, () => words[random(words.length)])
    .join(" ");
const day = (random: Random) => new Date(Date.UTC(1990, 0, 1 + random(15_000))).toISOString().slice(0, 10);
const price = (random: Random) => (random(1_000_000) / 100).toFixed(2);

const GENERATED: Record<
  string,
  { names: string[]; row(random: Random, index: number): unknown[] }
> = {
  mixed: {
    names: ["id", "name", "city", "price", "quantity", "day", "active", "note"],
    row: (
      r,
      id,
    ) => [
      id,
      phrase(r, WORDS, 2),
      WORDS[r(14)],
      price(r),
      r(1000),
      day(r),
      r(2) === 1,
      r(10) ? phrase(r, WORDS, 5) : `"${WORDS[r(14)]}, ${WORDS[r(14)]}"`,
    ],
  },
  numbers: {
    names: [
      "id",
      "count",
      "delta",
      "price",
      "latitude",
      "longitude",
      "ratio",
      "total",
    ],
    row: (
      r,
      id,
    ) => [
      id,
      r(100),
      r(20_000) - 10_000,
      price(r),
      (r(18e7) / 1e6 - 90).toFixed(6),
      (r(36e7) / 1e6 - 180).toFixed(6),
      (r(1e9) + 1e6) / 999_999_937,
      r(1e9),
    ],
  },
  quoted: {
    names: ["id", "author", "title", "body"],
    row: (
      r,
      id,
    ) => [
      id,
      `"${phrase(r, WORDS, 2)}"`,
      `"${phrase(r, WORDS, 3)}, ${phrase(r, WORDS, 2)}"`,
      `"${phrase(r, WORDS, 6)} ""${phrase(r, WORDS, 2)}""\n${phrase(r, WORDS, 8)}"`,
    ],
  },
  unicode: {
    names: ["id", "name", "city", "price", "day", "note"],
    row: (
      r,
      id,
    ) => [
      id,
      phrase(r, FOREIGN, 2),
      FOREIGN[r(12)],
      price(r),
      day(r),
      `${phrase(r, WORDS, 2)} ${phrase(r, FOREIGN, 4)}`,
    ],
  },
  wide: {
    names: Array.from({ length: 200 }, (_, index) => `c${index}`),
    row: (r) =>
      Array.from(
        { length: 200 },
        (_, index) => index % 3 === 0 ? r(10_000) : index % 3 === 1 ? price(r) : WORDS[r(14)],
      ),
  },
};

/** From `vega-datasets`, repeated up to the size. */
const REAL = ["zipcodes", "birdstrikes"];

export const DATA_SETS = [...Object.keys(GENERATED), ...REAL];

export const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export const mixedSchema = (): TableSchema => JSON.parse(readFileSync(here("mixed.json"), "utf8"));

/** The header, and then lines without end. */
export function* linesOf(name: string): Generator<string> {
  if (REAL.includes(name)) {
    const [header, ...lines] = readFileSync(
      here(`../node_modules/vega-datasets/data/${name}.csv`),
      "utf8",
    ).trimEnd()
      .split(/\r?\n/);
    for (yield `${header}\n`;;) for (const line of lines) yield `${line}\n`;
  }
  const { names, row } = GENERATED[name];
  const random = randomOf(2031);
  yield `${names}\n`;
  for (let index = 1;; index++) yield `${row(random, index)}\n`;
}

/** The path of a CSV file of at least `size` bytes, which is made if it is not there. */
export function fileOf(name: string, size: number): string {
  const path = here(`data/${name}-${size}.csv`);
  const encoder = new TextEncoder();
  if (existsSync(path)) return path;
  mkdirSync(here("data"), { recursive: true });
  const descriptor = openSync(`${path}.tmp`, "w");
  let written = 0;
  let block = "";
  for (const line of linesOf(name)) {
    if ((block += line).length < Math.min(size / 16, 1 << 16)) continue;
    written += writeSync(descriptor, encoder.encode(block));
    block = "";
    if (written >= size) break;
  }
  closeSync(descriptor);
  renameSync(`${path}.tmp`, path);
  return path;
}

export function* fileChunks(path: string): Generator<Uint8Array> {
  const descriptor = openSync(path, "r");
  const buffer = new Uint8Array(1 << 18);
  for (let count; (count = readSync(descriptor, buffer));) {
    yield buffer.subarray(0, count);
  }
  closeSync(descriptor);
}
