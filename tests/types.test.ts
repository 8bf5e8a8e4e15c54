// The checks are in `types.check.ts`, and the compiler runs them.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { assert, Folder, ROOT, test } from "./support.ts";

test("rows have the inferred types, and wrong rows and options do not compile", () => {
  // Under Bun, the launcher in Deno's package finds the program on every system.
  const launcher = "Deno" in globalThis ? [] : [join(ROOT, "node_modules/deno/bin.cjs")];
  const words = [...launcher, "check", "tests/types.check.ts"];
  const { status, stderr } = spawnSync(process.execPath, words, { cwd: ROOT, encoding: "utf8" });
  assert.equal(status, 0, stderr);
});

test("Zod compiles under exactOptionalPropertyTypes, and a misspelled option is called one", () => {
  using folder = new Folder({
    "use.mts": `import { z } from ${JSON.stringify(join(ROOT, "node_modules/zod/index.js"))};
      import { csv } from ${JSON.stringify(join(ROOT, "csv.ts"))};
      csv.parse("", { header: true, validate: z.object({ n: z.string() }) });
      csv.parse("", { header: true, seperator: ";" });`,
  });
  const flags =
    "--noEmit --strict --exactOptionalPropertyTypes --skipLibCheck --allowImportingTsExtensions --target esnext --module nodenext";
  const compiler = [join(ROOT, "node_modules/typescript/bin/tsc"), ...flags.split(" "), "use.mts"];
  const { stdout } = spawnSync("node", compiler, { cwd: folder.root, encoding: "utf8" });
  const errors = stdout.split("\n").filter((line) => line.startsWith("use.mts"));
  assert.equal(errors.length, 1, stdout);
  assert.match(errors[0], /^use\.mts\(4,.*is no option/);
});
