// Checks that the core uses no host API and that imports point one way. The argument is the folder; by default, src.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import ts from "typescript";

/** A layer may import those before it. */
const LAYERS = ["core", "values", "schema", "formats", "rows", "members", "guess", "convert", "pool", "cli"];
const HOST_NAMES = new Set(["Deno", "Bun", "process", "Buffer", "require", "WebAssembly", "eval"]);

const layerOf = (path: string) => path.split("/")[0];

function importFault(path: string, specifier: string): string | undefined {
  if (!specifier.startsWith(".")) {
    return layerOf(path) === "cli" && specifier.startsWith("node:") ? undefined : `imports ${specifier}`;
  }
  const from = layerOf(path);
  const to = layerOf(posix.join(posix.dirname(path), specifier));
  if (!LAYERS.includes(to)) return `imports ${specifier}, which is in no layer`;
  return LAYERS.indexOf(to) > LAYERS.indexOf(from) ? `${from} must not import ${to}` : undefined;
}

/** It looks at syntax, so that comments and messages may name a host. */
function hostFault(node: ts.Node): string | undefined {
  const isKey = ts.isStringLiteral(node) && ts.isElementAccessExpression(node.parent);
  if ((ts.isIdentifier(node) || isKey) && HOST_NAMES.has(node.text)) return `uses ${node.text}`;
  const isCall = ts.isNewExpression(node) || ts.isCallExpression(node);
  return isCall && /^(globalThis\.)?Function$/.test(node.expression.getText()) ? "uses Function" : undefined;
}

function faultsOf(path: string, text: string): string[] {
  if (!LAYERS.includes(layerOf(path))) return [`${path}:1: is in no layer`];
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const faults: string[] = [];
  const report = (position: number, fault?: string) => {
    if (fault) faults.push(`${path}:${file.getLineAndCharacterOfPosition(position).line + 1}: ${fault}`);
  };
  const visit = (node: ts.Node) => {
    report(node.getStart(), hostFault(node));
    node.forEachChild(visit);
  };
  for (const { fileName, pos } of ts.preProcessFile(text).importedFiles) report(pos, importFault(path, fileName));
  if (layerOf(path) !== "cli") visit(file);
  return faults;
}

const [root = "src"] = Deno.args;
const paths = readdirSync(root, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".ts")).map((path) => path.replaceAll("\\", "/")).sort();
const faults = paths.flatMap((path) => faultsOf(path, readFileSync(join(root, path), "utf8")));
for (const fault of faults) console.error(`${root}/${fault}`);
console.log(`${paths.length} files, ${faults.length} faults`);
if (faults.length || !paths.length) Deno.exitCode = 1;
