// The command line on what only a POSIX system has: modes, links, devices, named pipes, file size limits and signals.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { attempt, inFolder, RUNTIMES } from "./support.ts";

const SMALL = "id,city\n1,Oslo\n2,Lima\n";
const SMALL_TDB = "[in id int city str\n%\n1 <Oslo>\n2 <Lima>\n]\n";
const LARGE = `n,s\n${Array.from({ length: 150_000 }, (_, n) => `${n},some text\n`).join("")}`;

const read = (folder: string, name: string) => readFileSync(join(folder, name), "utf8");
const list = (folder: string) => readdirSync(folder).sort();

for (const runtime of ["Deno", "Bun"]) {
  const [program, ...flags] = RUNTIMES[runtime];
  /** In `script`, `"$@"` is the command line. */
  const shell = (folder: string, script: string) => attempt(folder, "bash", "-c", script, "bash", program, ...flags);

  test(`${runtime}: the standard streams and /dev/null can be named as files`, () =>
    inFolder({ "in.tdb": SMALL_TDB, "bad.csv": "a,b\n1,2\n3\n" }, (folder) => {
      const piped = shell(folder, '"$@" convert /dev/stdin /dev/stdout --from tdb --to csv < in.tdb');
      assert.equal(piped.stdout, SMALL, piped.stderr);
      const rejecting = shell(folder, '"$@" convert bad.csv /dev/null --rejects /dev/stderr');
      assert.equal(rejecting.status, 0, rejecting.stderr);
      assert.match(rejecting.stderr, /^3$/m);
    }));

  test(`${runtime}: a replaced file keeps its mode and its link`, () =>
    inFolder({ "in.csv": SMALL, "real.tdb": "old" }, (folder) => {
      chmodSync(join(folder, "real.tdb"), 0o640);
      symlinkSync("real.tdb", join(folder, "link.tdb"));
      assert.equal(shell(folder, '"$@" convert in.csv link.tdb').status, 0);
      assert.ok(lstatSync(join(folder, "link.tdb")).isSymbolicLink());
      assert.equal(statSync(join(folder, "real.tdb")).mode & 0o777, 0o640);
      assert.equal(read(folder, "real.tdb"), SMALL_TDB);
    }));

  test(`${runtime}: a named pipe is written to, and stays one`, () =>
    inFolder({ "in.csv": SMALL }, (folder) => {
      const { stdout } = shell(folder, 'mkfifo pipe.tdb; "$@" convert in.csv pipe.tdb & cat pipe.tdb; wait');
      assert.equal(stdout, SMALL_TDB);
      assert.ok(statSync(join(folder, "pipe.tdb")).isFIFO());
    }));

  test(`${runtime}: a failed write leaves nothing behind`, () =>
    inFolder({ "in.csv": LARGE, "out.tdb": "old" }, (folder) => {
      const { status, stderr } = shell(folder, 'ulimit -f 1500; "$@" convert in.csv out.tdb');
      assert.equal(status, 1);
      assert.match(stderr, /^out\.tdb: .*too large.*\n$/);
      assert.equal(read(folder, "out.tdb"), "old");
      assert.deepEqual(list(folder), ["in.csv", "out.tdb"]);
    }));

  test(`${runtime}: a closed pipe ends the command quietly`, () =>
    inFolder({ "in.csv": LARGE }, (folder) => {
      const { status, stdout, stderr } = shell(folder, 'set -o pipefail; "$@" convert in.csv --to csv | head -1');
      assert.deepEqual({ status, stdout, stderr }, { status: 0, stdout: "n,s\n", stderr: "" });
    }));

  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    test(`${runtime}: after ${signal} the old output is whole`, () =>
      inFolder({ "out.csv": "old" }, async (folder) => {
        const child = spawn(program, [...flags, "convert", "-", "out.csv"], { cwd: folder });
        const closed = once(child, "exit");
        // The second file is the temporary output.
        while (list(folder).length < 2 && child.exitCode === null) await pause(20);
        assert.ok(child.kill(signal));
        const [status] = await closed;
        child.stdin.destroy();
        assert.notEqual(status, 0);
        assert.deepEqual(list(folder), ["out.csv"]);
        assert.equal(read(folder, "out.csv"), "old");
      }));
  }
}
