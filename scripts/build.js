// @ts-check
// Builds dist/ for npm: a .js and a .d.ts for each source file, so that the pool finds worker.js beside it.
// This is JavaScript because `npm install` runs it with nothing but Node.
import { readFileSync, rmSync } from "node:fs";
import process from "node:process";
import ts from "typescript";

const entries = Object.values(JSON.parse(readFileSync("deno.json", "utf8")).exports);
// Only a URL leads to these.
const workers = ["src/pool/lean_worker.ts", "src/pool/tabwire_worker.ts"];
const program = ts.createProgram([...entries, ...workers], {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  lib: ["lib.esnext.d.ts", "lib.dom.d.ts", "lib.dom.iterable.d.ts", "lib.dom.asynciterable.d.ts"],
  types: ["node"],
  strict: true,
  // `deno check` is the type check. A second one, with other host types, must not fail an install.
  noCheck: true,
  declaration: true,
  rewriteRelativeImportExtensions: true,
  rootDir: ".",
  outDir: "dist",
});

/**
 * The compiler rewrites extensions in JavaScript only, and a user's `lib` may lack `AsyncDisposable` or the DOM's types.
 * @param {string} text
 */
function portableDeclarations(text) {
  const library = text.includes("AsyncDisposable") ? '/// <reference lib="esnext.disposable" />\n' : "";
  const interfaces = ["Worker", "ErrorEvent"].filter((name) => new RegExp(`\\b${name}\\b`).test(text))
    .map((name) => `declare global {\n    interface ${name} {}\n}\n`);
  // `Transferable` is an alias, which cannot be declared a second time.
  const rewritten = text.replace(/((?:from |import\()"\.[^"]*)\.ts"/g, '$1.js"').replace(/\bTransferable\b/g, "object");
  return library + rewritten + interfaces.join("");
}

/**
 * The compiler wraps a computed `import()` in a call, which hides the comments there from bundlers. The only one takes
 * an absolute URL, and needs no rewriting.
 * @param {string} text
 */
function plainImports(text) {
  return text.replace(/^var __rewriteRelativeImportExtension = [^]*?^};\n/m, "")
    .replace(/__rewriteRelativeImportExtension\(([^()]*)\)/g, "$1");
}

/**
 * The compiler rewrites imports, but not the URL of a worker's script.
 * @param {string} text
 */
function builtUrls(text) {
  return text.replace(/(new URL\("\.\/\w+)\.ts"/g, '$1.js"');
}

rmSync("dist", { recursive: true, force: true });
const emitted = program.emit(undefined, (path, text) => {
  ts.sys.writeFile(path, path.endsWith(".d.ts") ? portableDeclarations(text) : builtUrls(plainImports(text)));
});
const faults = [...program.getOptionsDiagnostics(), ...program.getSyntacticDiagnostics(), ...emitted.diagnostics];
for (const { file, messageText } of faults) {
  console.error(`${file?.fileName ?? "options"}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`);
}
if (faults.length || emitted.emitSkipped) process.exit(1);
