// Prints the bundled size of each entry, and fails if one format's entry pulls in what it does not need.
import { gzipSync } from "node:zlib";
import { build, stop } from "esbuild";
import config from "../deno.json" with { type: "json" };

const FOREIGN: Record<string, RegExp> = {
  "./csv": /^src\/(formats\/(tdb|fixed|json)|pool|cli)\//,
  "./tdb": /^src\/(formats\/(csv|fixed|json)|pool|cli)\//,
  "./fixed": /^src\/(formats\/(csv|tdb|json)|pool|cli)\//,
};

const kilobytes = (bytes: Uint8Array) => `${(bytes.length / 1000).toFixed(1)} KB`.padStart(10);

console.log("entry       minified   gzipped");
for (const [name, path] of Object.entries(config.exports)) {
  const { outputFiles: [{ contents }], metafile } = await build({
    entryPoints: [path],
    bundle: true,
    minify: true,
    format: "esm",
    external: ["node:*"],
    metafile: true,
    write: false,
  });
  console.log(name.padEnd(10) + kilobytes(contents) + kilobytes(gzipSync(contents, { level: 9 })));
  // Every module that is loaded counts, also one that a bundler drops: Deno would still fetch it.
  for (const file of Object.keys(metafile.inputs).filter((file) => FOREIGN[name]?.test(file))) {
    console.error(`${name} must not import ${file}`);
    Deno.exitCode = 1;
  }
}
await stop();
