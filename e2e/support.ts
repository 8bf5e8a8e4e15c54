import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const AIRPORTS = join(ROOT, "examples/airports.csv");

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export function attempt(cwd: string, program: string, ...args: string[]): Outcome {
  const outcome = spawnSync(program, args, { cwd, encoding: "utf8", timeout: 600_000, maxBuffer: 1 << 28 });
  if (outcome.error) throw outcome.error;
  return outcome;
}

/** Runs a program that must succeed, and gives its output. */
export function run(cwd: string, program: string, ...args: string[]): string {
  const { status, stdout, stderr } = attempt(cwd, program, ...args);
  assert.equal(status, 0, `${program} ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Gives `work` a folder outside the checkout that holds these files, and removes it afterwards. */
export async function inFolder(files: Record<string, string>, work: (folder: string) => unknown): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "tabwire-"));
  try {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** CSV in which every third record has quoted line ends, around text that looks like a record. */
export function orders(count: number): string {
  const note = (id: number) => id % 3 ? `plain ${id}` : `"first\n${id},00001,1.5,""decoy""\nlast"`;
  const record = (id: number) => `${id},${`${id % 9973}`.padStart(5, "0")},${id % 500}.25,${note(id)}\n`;
  return "id,zip,price,note\n" + Array.from({ length: count }, (_, id) => record(id)).join("");
}

let isBuilt = false;

/** A file of the npm package, which is what Node runs. */
export function built(path: string): string {
  if (!isBuilt) run(ROOT, "node", "scripts/build.js");
  isBuilt = true;
  return join(ROOT, "dist", path);
}

/** How each runtime starts the command line. */
export const RUNTIMES: Record<string, string[]> = {
  Deno: [Deno.execPath(), "run", "-RW", join(ROOT, "cli.ts")],
  Bun: [join(ROOT, "node_modules/.bin/bun"), join(ROOT, "cli.ts")],
  get Node() {
    built("cli.js");
    return ["node", join(ROOT, "scripts/tabwire.js")];
  },
};
