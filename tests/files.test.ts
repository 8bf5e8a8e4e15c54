// The command line and its files: nothing that is there, or that goes there, is lost in silence.
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, truncateSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { all, assert, CLI, Folder, many, same, test } from "./support.ts";

const NUMBERS = `n\n${many(400_000, (n) => `${1_000_000 + n}\n`)}`;
const statsOf = ({ err }) => JSON.parse(err.trim().split("\n").at(-1));

test("the second match of a glob is not overwritten, unless -o names it", () => {
  using folder = new Folder({ "feb.csv": "n\n2\n", "jan.csv": "n\n1\n" });
  assert.match(folder.run("convert feb.csv jan.csv --to jsonl", { status: 2 }).err, /-o names the output/);
  same(folder.read("jan.csv"), "n\n1\n");
  folder.run("convert feb.csv -o jan.csv --to jsonl");
  same(folder.read("jan.csv"), '{"n":2}\n');
});

test("rejects and a table do not share a file", () => {
  using folder = new Folder({ "r.csv": "a,b\n1,x\nBAD\n", "o/r.csv": "old" });
  assert.match(folder.run("convert r.csv o/ --to csv --rejects o/r.csv", { status: 2 }).err, /two outputs/);
  same([folder.list("o"), folder.read("o/r.csv")], [["r.csv"], "old"]);
});

test("a skipped record of many lines is counted as such", () => {
  using folder = new Folder({ "in.csv": 'a,b\n1,2\n3,"4\n5,6\n7,8\n' });
  assert.match(folder.run("convert in.csv --on-error skip").err, /skipped 1 bad record of 3 lines/);
});

test("a table without a name is no hidden file", () => {
  using folder = new Folder({ "in.jsonl": '{"table":"","row":{"n":1}}\n{"table":"b","row":{"n":2}}\n' });
  folder.run("convert in.jsonl out/ --to csv");
  same(folder.list("out"), ["_.csv", "b.csv"]);
});

test("--length sets which fixed-width lines pass", () => {
  using folder = new Folder({ "short.txt": "ab\nc\n", "long.txt": "ab\ncde\n" });
  const statuses = { fit: [0, 1], exact: [1, 1], any: [0, 0] };
  for (const [length, [short, long]] of Object.entries(statuses)) {
    folder.run(`check short.txt --widths 2 --length ${length}`, { status: short });
    folder.run(`check long.txt --widths 2 --length ${length}`, { status: long });
  }
});

for (
  const [change, message] of [[(path) => truncateSync(path, 2_000_002), /shrank/], [
    (path) => writeFileSync(path, "m", { flag: "r+" }),
    /changed/,
  ]]
) {
  test(`a file that ${message.source} while it was read is an error`, async () => {
    using folder = new Folder({ "in.csv": NUMBERS });
    const child = spawn(CLI[0], [...CLI.slice(1), "convert", "in.csv", "--to", "jsonl"], { cwd: folder.root });
    child.stdout.once("data", () => change(folder.path("in.csv")));
    const [errors, [status]] = await Promise.all([all(child.stderr), once(child, "close")]);
    same(status, 1);
    assert.match(errors.join(""), message);
  });
}

test("a part is for its own file, or a copy of it", () => {
  using folder = new Folder({ "in.csv": "n\n1\n2\n3\n4\n" });
  const [first, second] = folder.run("split in.csv --parts 2").out.split("\n");
  writeFileSync(folder.path("part.json"), second);
  copyFileSync(folder.path("in.csv"), folder.path("copy.csv"));
  const head = folder.run("convert copy.csv --to csv --part -", { input: first }).out;
  same(head + folder.run("convert in.csv --to csv --part @part.json").out, "n\n1\n2\n3\n4\n");
  writeFileSync(folder.path("in.csv"), "n\n1\n2\n3\n5\n");
  assert.match(folder.run("convert in.csv --part -", { input: first, status: 1 }).err, /has changed/);
});

test("gzip members after zero padding are read, and other bytes there are refused", () => {
  const [head, tail] = [gzipSync(NUMBERS), gzipSync("7\n")];
  const zeros = Buffer.alloc(300_000);
  using folder = new Folder({
    "padded.csv.gz": Buffer.concat([head, zeros, tail, zeros]),
    "junk.csv.gz": Buffer.concat([head, zeros, Buffer.from("7\n")]),
  });
  same(folder.run("convert padded.csv.gz --to csv").out, `${NUMBERS}7\n`);
  assert.match(folder.run("convert junk.csv.gz out.csv", { status: 1 }).err, /damaged/);
});

test("a file is converted to a file in one pass, unless a guess fails", () => {
  using folder = new Folder({ "ints.csv": NUMBERS + NUMBERS.slice(2), "late.csv": `${NUMBERS}0.5\n` });
  assert.ok(statsOf(folder.run("convert ints.csv out.tdb --stats")).passes < 1.5);
  assert.ok(statsOf(folder.run("convert late.csv out.tdb --stats")).passes > 2);
  assert.match(folder.read("out.tdb"), /^\[late n real\n/);
});

test("a large file goes to the pool unasked, and its workers' results are used", () => {
  using folder = new Folder({ "in.csv": `n,s\n${many(1000, (n) => `${n},some text\n`).repeat(5000)}` });
  const { pool } = statsOf(folder.run("convert in.csv out.jsonl --stats"));
  if (navigator.hardwareConcurrency > 1) assert.ok(pool.accepted > 0 && pool.rescanned === 0, JSON.stringify(pool));
  same(statsOf(folder.run("check in.csv --workers 1 --stats")).pool, null);
});
