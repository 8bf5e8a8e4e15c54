// Prints the bundled size of each entry. It fails if a bundle is over its budget, or an entry loads what it does not need.
import { gzipSync } from "node:zlib";
import { build, type BuildOptions, stop } from "esbuild";
import config from "../deno.json" with { type: "json" };

const DEPENDENCIES = /^(?:src\/formats\/(?:parquet|arrow|columnar)|.*node_modules)\//;

/** For each entry, the files that it must not load. */
const FOREIGN: Record<string, RegExp[]> = {
  ".": [DEPENDENCIES, /^src\/cli\//],
  "./csv": [DEPENDENCIES, /^src\/(formats\/(tdb|fixed|json)|pool|cli)\//],
  "./csv-lite": [DEPENDENCIES, /^src\/(formats\/(tdb|fixed|json)|write|pool|cli)\//],
  "./tdb": [DEPENDENCIES, /^src\/(formats\/(csv|fixed|json)|pool|cli)\//],
  "./fixed": [DEPENDENCIES, /^src\/(formats\/(csv|tdb|json)|pool|cli)\//],
};

/** What a program imports, and the most bytes that this may take, minified and gzipped. */
const BUDGETS: [name: string, code: string, bytes: number][] = [
  ["{ parse } of /csv", 'export { parse } from "./csv.ts";', 36_000],
  // The aim is 48,000. This figure is what has been reached, and keeps the bundle from growing.
  ["{ csv } of the root", 'export { csv } from "./mod.ts";', 51_200],
  ["all of /csv-lite", 'export * from "./csv_lite.ts";', 12_000],
];

const kilobytes = (bytes: number) => `${(bytes / 1000).toFixed(1)} KB`.padStart(10);

function fail(message: string): void {
  console.error(message);
  Deno.exitCode = 1;
}

/** Prints a bundle's size, and returns that with the files that it has loaded. */
async function measure(
  name: string,
  input: BuildOptions,
  budget?: number,
): Promise<{ gzipped: number; files: string[] }> {
  const { outputFiles: [{ contents }], metafile } = await build({
    ...input,
    bundle: true,
    minify: true,
    format: "esm",
    external: ["node:*"],
    metafile: true,
    write: false,
  });
  const gzipped = gzipSync(contents, { level: 9 }).length;
  console.log(name.padEnd(20) + kilobytes(contents.length) + kilobytes(gzipped) + (budget ? kilobytes(budget) : ""));
  return { gzipped, files: Object.keys(metafile.inputs) };
}

console.log("entry                 minified   gzipped    budget");
for (const [name, path] of Object.entries(config.exports)) {
  const { files } = await measure(name, { entryPoints: [path] });
  // Every module that is loaded counts, also one that a bundler drops: Deno would still fetch it.
  const foreign = files.filter((file) => FOREIGN[name]?.some((pattern) => pattern.test(file)));
  for (const file of foreign) fail(`${name} must not import ${file}`);
}
for (const [name, contents, budget] of BUDGETS) {
  const { gzipped } = await measure(name, { stdin: { contents, resolveDir: Deno.cwd() } }, budget);
  if (gzipped > budget) fail(`${name} takes ${gzipped} bytes, and its budget is ${budget}`);
}
await stop();
