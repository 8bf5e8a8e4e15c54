// The time to import an entry of tabwire, such as csv.ts, or a package: MODULE
import process from "node:process";
import { entryUrl } from "../subject.ts";
import { printUsage } from "../usage.ts";

const name = process.argv[2];
const specifier = name.endsWith(".ts") ? entryUrl(name) : name;
const start = performance.now();
await import(specifier);
printUsage({ ms: performance.now() - start });
