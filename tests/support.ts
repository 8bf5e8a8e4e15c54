import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { test as nodeTest } from "node:test";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { convert, Pool, TableError } from "../mod.ts";

export { assert };

/** Bun's own limit of five seconds is too short for tests that start processes. */
export const test = (name, run) => nodeTest(name, { timeout: 120_000 }, run);

export const SEED = 20310102;
export const bytes = (text) => new TextEncoder().encode(text);
export const utc = (iso) => new Date(iso.length === 10 ? iso : `${iso}Z`);
export const textOf = (stream) => new Response(stream).text();
export const bytesOf = async (stream) => new Uint8Array(await new Response(stream).arrayBuffer());
export const pause = (ms) => new Promise((done) => setTimeout(done, ms));
export const many = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("");
export const pick = (from, like) => Object.fromEntries(Object.keys(like).map((key) => [key, from[key]]));

export async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

/** Deep equality. A large value is not diffed, which would take minutes. */
export function same(actual, expected, context = undefined) {
  if (isDeepStrictEqual(actual, expected)) return;
  const size = JSON.stringify([actual, expected], (_, value) => typeof value === "bigint" ? 0 : value).length;
  if (size < 5000 && context === undefined) assert.deepEqual(actual, expected);
  const show = (value) => JSON.stringify(value, (_, inner) => typeof inner === "bigint" ? `${inner}n` : inner) ?? "";
  const [got, wanted] = [show(actual), show(expected)];
  let at = 0;
  while (at < got.length && got[at] === wanted[at]) at++;
  const around = (text) => text.slice(Math.max(at - 200, 0), at + 200);
  assert.fail(`${context ?? ""}\n  got    ${around(got)}\n  wanted ${around(wanted)}`);
}

/** The input in chunks of `size` bytes, all in one buffer that is overwritten, as a file reader's is. */
export function* chunked(input, size) {
  const whole = typeof input === "string" ? bytes(input) : input;
  const buffer = new Uint8Array(size);
  for (let at = 0; at < whole.length; at += size) {
    const chunk = whole.subarray(at, at + size);
    buffer.fill(0x22).set(chunk);
    yield buffer.subarray(0, chunk.length);
  }
}

export async function refuses(run, expected = {}, message = /./) {
  try {
    await run();
  } catch (error) {
    assert.ok(error instanceof TableError, error.stack);
    same(pick(error, expected), expected, error.message);
    assert.match(error.message, message);
    return error;
  }
  assert.fail(`no error; expected ${JSON.stringify(expected)}`);
}

/** Everything that a read shows: its rows with their positions, and its errors, in order. */
export async function transcript(format, source, options = {}) {
  const events = [];
  const onError = (error) => void events.push(error.toJSON());
  try {
    const reader = format.read(source, { ...options, onError });
    for await (const row of reader) events.push({ row, first: reader.fieldPosition(0), offset: reader.offset });
  } catch (error) {
    if (!(error instanceof TableError)) throw error;
    events.push({ thrown: error.toJSON() });
  }
  return events;
}

/** Runs each `[name, input, options, rows or first error]` through `parse`, every chunk size, and `ParseStream`. */
export function sweep(format, cases) {
  for (const [name, input, options, expected] of cases) {
    test(name, async () => {
      const whole = typeof input === "string" ? bytes(input) : input;
      const piped = () => all(ReadableStream.from([whole]).pipeThrough(new format.ParseStream(options)));
      for (const read of [() => format.parse(input, options), () => format.read(input, options).readAll(), piped]) {
        if (Array.isArray(expected)) same(await read(), expected);
        else await refuses(read, expected);
      }
      const reference = await transcript(format, whole, options);
      for (let size = 1; size < whole.length; size++) {
        same(await transcript(format, chunked(whole, size), options), reference, `chunks of ${size}`);
      }
    });
  }
}

export async function converted(source, options) {
  const notes = [];
  const text = await textOf(convert(source, { ...options, onNote: (note) => void notes.push(note) }));
  return { text, notes: notes.join("\n") };
}

export async function withPool(options, run) {
  await using pool = new Pool(options);
  return await run(pool);
}

export const ROOT = join(dirname(fileURLToPath(import.meta.url)), "..");
export const RUNTIME = [process.execPath, ...("Bun" in globalThis ? [] : ["run", "-RW"])];
export const CLI = [...RUNTIME, join(ROOT, "cli.ts")];

/** A temporary folder with some files, in which the command line runs. */
export class Folder {
  root = mkdtempSync(join(tmpdir(), "tabwire-"));

  constructor(files = {}) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
  }

  path = (name) => join(this.root, name);
  read = (name) => readFileSync(this.path(name), "utf8");
  list = (name = ".") => readdirSync(this.path(name)).sort();

  run(words, { status = 0, input = "" } = {}) {
    const args = typeof words === "string" ? words.split(" ") : words;
    const done = spawnSync(CLI[0], [...CLI.slice(1), ...args], {
      cwd: this.root,
      input,
      encoding: "utf8",
      maxBuffer: 1 << 28,
    });
    assert.equal(done.status, status, `${args.join(" ")}\n${done.stderr}`);
    assert.doesNotMatch(done.stderr, /^\s+at /m);
    return { out: done.stdout, err: done.stderr };
  }

  [Symbol.dispose]() {
    rmSync(this.root, { recursive: true, force: true });
  }
}
