// DuckDB's conversion of CSV to JSON Lines: INPUT OUTPUT THREADS
import process from "node:process";
import { DuckDBInstance } from "@duckdb/node-api";
import { peakMemory } from "../memory.ts";

const [input, output, threads] = process.argv.slice(2);
const quoted = (path: string) => `'${path.replaceAll("'", "''")}'`;
const connection = await (await DuckDBInstance.create(":memory:", { threads }))
  .connect();
await connection.run(
  `COPY (SELECT * FROM read_csv(${quoted(input)})) TO ${quoted(output)} (FORMAT json)`,
);
console.log(JSON.stringify({ memory: peakMemory() }));
process.exit(0);
