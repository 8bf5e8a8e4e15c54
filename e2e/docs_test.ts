// Runs the shell sessions of the manual, under Deno and Bun. Its TypeScript is run by tests/docs.test.ts.
//
// The `console` blocks of a page share a temporary folder. `$ cat FILE` makes a file that is not there yet from the
// lines below it. Any other command must print those lines, on standard output and standard error together.
import assert from "node:assert/strict";
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { blocksOf, PAGES } from "../tests/manual.ts";
import { attempt, inFolder, ROOT, RUNTIMES } from "./support.ts";

const quoted = (word: string) => `'${word.replaceAll("'", "'\\''")}'`;

function outputOf(command: string, folder: string, runtime: string): string {
  const tabwire = `tabwire() { ${RUNTIMES[runtime].map(quoted).join(" ")} "$@"; }`;
  return attempt(folder, "sh", "-c", `exec 2>&1; export NO_COLOR=1; ${tabwire}; ${command}`).stdout;
}

for (const page of PAGES) {
  const blocks = blocksOf(page, "console").map(({ text }) => text);
  const session = blocks.filter((text) => /^\$ (tabwire|cat) /m.test(text)).join("");
  if (!session) continue;

  for (const runtime of ["Deno", "Bun"]) {
    test(`${runtime}: the commands of ${page} print what it shows`, () =>
      inFolder({}, (folder) => {
        cpSync(join(ROOT, "examples"), join(folder, "examples"), { recursive: true });
        let printed = "";
        for (const [, command, shown] of session.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
          const file = /^cat (\S+)$/.exec(command)?.[1];
          if (file && !existsSync(join(folder, file))) writeFileSync(join(folder, file), shown);
          printed += `$ ${command}\n${outputOf(command, folder, runtime)}`;
        }
        assert.equal(printed.replace(/ +$/gm, ""), session);
      }));
  }
}
