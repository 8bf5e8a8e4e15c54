// The checks are in `types.check.ts`, and the compiler runs them.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { assert, ROOT, test } from "./support.ts";

test("rows have the inferred types, and wrong rows and options do not compile", () => {
  const deno = "Deno" in globalThis ? process.execPath : join(ROOT, "node_modules/.bin/deno");
  const { status, stderr } = spawnSync(deno, ["check", "tests/types.check.ts"], { cwd: ROOT, encoding: "utf8" });
  assert.equal(status, 0, stderr);
});
