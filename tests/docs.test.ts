// Runs the examples of the manual.
//
// A `ts` block is a module of its own. A statement of one line may be followed, on that line or the next, by
// `// => value` or `// throws the message's start`; a long one goes on in comment lines that are indented.
//
// The `console` blocks of a page share a temporary folder. `$ cat FILE` makes a file that is not there yet from the
// lines below it. Any other command must print those lines, on standard output and standard error together.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { flagsOf } from "../src/cli/flags.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const PACKAGE: { name: string; exports: Record<string, string> } = JSON.parse(read("deno.json"));
const PAGES = ["README.md", "CONTRIBUTING.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith(".md") && existsSync(join(ROOT, page)));

function blocksOf(page: string, language: string): { line: number; text: string }[] {
  const text = read(page);
  return [...text.matchAll(/^```(\w*)\n([^]*?)^```$/gm)].filter((block) => block[1] === language)
    .map((block) => ({ line: text.slice(0, block.index).split("\n").length, text: block[2] }));
}

async function inFolder(work: (folder: string) => unknown): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "tabwire-docs-"));
  try {
    await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function resolved(specifier: string): string {
  if (!specifier.startsWith(PACKAGE.name)) return import.meta.resolve(specifier);
  return pathToFileURL(join(ROOT, PACKAGE.exports[`.${specifier.slice(PACKAGE.name.length)}`])).href;
}

/** The example, with its imports led to this checkout and its results asserted. */
function moduleOf(example: string): string {
  const code = example
    .replace(/(?<=^(?:import .*|\}) from ")[^"]+/gm, resolved)
    .replace(/^(.+);\s+\/\/ (=>|throws) (.*(?:\n *\/\/ {2}.*)*)/gm, (_, expression, kind, comment) => {
      const expected = comment.replace(/\n *\/\/ +/g, " ");
      return kind === "=>"
        ? `docsAssert.deepEqual(${expression}, ${expected});`
        : `await docsAssert.rejects(async () => ${expression}, (error) => error.message.startsWith(${
          JSON.stringify(expected)
        }));`;
    });
  assert.doesNotMatch(code, /\/\/ (=>|throws)/, "a result must follow a statement of one line");
  return `import docsAssert from "node:assert/strict";\n${code}`;
}

function outputOf(command: string, folder: string): string {
  const tabwire = `tabwire() { "$RUNTIME" ${"Deno" in globalThis ? "run -RW" : ""} "$CLI" "$@"; }`;
  const env = { ...process.env, RUNTIME: process.execPath, CLI: join(ROOT, "cli.ts"), NO_COLOR: "1" };
  return spawnSync("sh", ["-c", `exec 2>&1; ${tabwire}; ${command}`], { cwd: folder, env, encoding: "utf8" }).stdout;
}

for (const page of PAGES) {
  for (const { line, text } of blocksOf(page, "ts")) {
    test(`${page}:${line}: the example runs and gives what it shows`, () =>
      inFolder(async (folder) => {
        const path = join(folder, "example.ts");
        writeFileSync(path, moduleOf(text));
        await import(pathToFileURL(path).href);
      }));
  }

  const transcript = blocksOf(page, "console").map(({ text }) => text).filter((text) =>
    /^\$ (tabwire|cat) /.test(text)
  );
  if (transcript.length) {
    test(`${page}: the commands print what it shows`, { timeout: 60_000 }, () =>
      inFolder((folder) => {
        symlinkSync(join(ROOT, "examples"), join(folder, "examples"));
        const shown: string[] = [];
        const printed: string[] = [];
        for (const [step, command, output] of transcript.join("").matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
          const file = /^cat (\S+)$/.exec(command)?.[1];
          if (file && !existsSync(join(folder, file))) writeFileSync(join(folder, file), output);
          shown.push(step);
          printed.push(`$ ${command}\n${outputOf(command, folder)}`);
        }
        assert.equal(printed.join("").replace(/ +$/gm, ""), shown.join(""));
      }));
  }
}

test("docs/command-line.md has every flag", () => {
  const page = read("docs/command-line.md");
  assert.deepEqual(Object.keys(flagsOf()).filter((flag) => !new RegExp(`\`--${flag}[ \`]`).test(page)), []);
});
