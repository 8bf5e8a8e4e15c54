// The command line, reporting its peak memory.
import process from "node:process";
import { main } from "../../cli.ts";
import { peakMemory } from "../memory.ts";

process.on("exit", () => console.log(JSON.stringify({ memory: peakMemory() })));
await main();
