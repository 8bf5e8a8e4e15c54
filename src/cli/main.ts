import process from "node:process";
import { version } from "../base/version.ts";
import { flagsOnly, messageOf } from "../base/wording.ts";
import { Arguments } from "./arguments.ts";
import { Failure, OutputClosed } from "./failure.ts";
import { type CommandName, flagsOf } from "./flags.ts";
import { helpText } from "./help.ts";
import type { Invocation } from "./invocation.ts";
import { print, tell, tellError } from "./terminal.ts";

/** Loaded on demand, so that `--help` and a wrong call answer at once. */
const COMMANDS: Record<CommandName, () => Promise<(run: Invocation) => Promise<number>>> = {
  convert: async () => (await import("./convert.ts")).convertCommand,
  check: async () => (await import("./check.ts")).checkCommand,
  schema: async () => (await import("./schema.ts")).schemaCommand,
  view: async () => (await import("./view.ts")).viewCommand,
  split: async () => (await import("./split.ts")).splitCommand,
};

/** The library's message of a wrong call, with flags for the options that it names. */
function inFlags(message: string): string {
  const flags = flagsOf();
  const prefix = message.includes(": writing ") ? "out-" : "";
  return flagsOnly(message).replace(/; the options are .*/, "").replace(
    /^(?:convert|check|view|split)(?:: read|: writing \w+)?: /,
    "",
  )
    .replace(/(?<=^|option |and |from |csv: |fixed: )"(\w+)"/g, (quoted, name) => {
      const flag = prefix + name.replace(/[A-Z]/g, "-$&").toLowerCase();
      return Object.hasOwn(flags, flag) ? `--${flag}` : Object.hasOwn(flags, `no-${flag}`) ? `--no-${flag}` : quoted;
    });
}

async function run(words: string[]): Promise<number> {
  const args = new Arguments(words);
  if (args.has("version") || args.has("help")) {
    await print(args.has("help") ? helpText(args.command) : `tabwire ${version}\n`);
    return 0;
  }
  if (!args.command) {
    tell(helpText().trimEnd());
    return 2;
  }
  // First, since the other modules take their list of formats when they are loaded.
  await (await import("./columnar.ts")).useColumnarFormats(args);
  const [command, { Invocation }] = await Promise.all([COMMANDS[args.command](), import("./invocation.ts")]);
  const invocation = new Invocation(args);
  const status = await command(invocation);
  invocation.finish();
  return status;
}

function report(error: unknown): number {
  if (error instanceof OutputClosed) return 0;
  if (!(error instanceof TypeError)) {
    tellError(error instanceof Failure ? error.message : `tabwire: ${messageOf(error)}`);
    return 1;
  }
  tellError(`tabwire: ${inFlags(error.message)}`);
  tell("tabwire --help shows how to call it.");
  return 2;
}

/** Runs the command line, and ends the process: with 0 when done, 1 for bad data or a failed read or write, and 2 for a wrong call. */
export async function main(words: string[] = process.argv.slice(2)): Promise<never> {
  return process.exit(await run(words).catch(report));
}
