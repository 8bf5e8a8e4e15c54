/**
 * The command line. Run it as `deno run -RW cli.ts --help`, or `bun cli.ts --help`.
 *
 * @module
 */
import { main } from "./src/cli/main.ts";

export { main };

if (import.meta.main) await main();
