// The command line, which also prints what it used.
import process from "node:process";
import { entryUrl } from "../subject.ts";
import { printUsage } from "../usage.ts";

const { main } = await import(entryUrl("cli.ts"));
process.on("exit", () => printUsage());
await main();
