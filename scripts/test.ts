#!/usr/bin/env -S deno run -A
// Runs the tests under Deno and Bun, and the examples in doc comments.
// `deno task` reads the first line itself, on Windows too. A task cannot name `deno` or `bun` directly: it would try to
// run the native programs in node_modules/.bin as JavaScript.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import config from "../deno.json" with { type: "json" };

const DENO = Deno.execPath();
/** npm's package gives the program this name on every system. */
const BUN = resolve("node_modules/bun/bin/bun.exe");

function run(program: string, ...args: string[]): void {
  const { code } = new Deno.Command(program, { args, stdout: "inherit", stderr: "inherit" }).outputSync();
  if (code !== 0) Deno.exit(code);
}

if (!existsSync(BUN)) run(DENO, "install", "--allow-scripts=npm:bun,npm:deno");
run(DENO, "test", "-A", "--no-check", "tests/");
run(DENO, "test", "-A", "--doc", ...Object.values(config.exports), "src/");
run(BUN, "test", "./tests/");
