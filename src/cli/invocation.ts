import { defined } from "../base/options.ts";
import type { TableError } from "../base/table_error.ts";
import { counted } from "../base/wording.ts";
import { checkGuessOptions, type GuessOptions, type Knowledge } from "../infer/options.ts";
import type { Arguments } from "./arguments.ts";
import { copybookFile } from "./copybook_flags.ts";
import { STDERR } from "./descriptors.ts";
import { describe, Failure, failureOf } from "./failure.ts";
import { InputFile } from "./input_file.ts";
import { FORMAT_NAMES, knowledgeOf, schemaFile } from "./settings.ts";
import { isTerminal, setStatus, tell, tellNote } from "./terminal.ts";
import { Threads } from "./threads.ts";

const SKIPS_SHOWN = 5;
const SAME_NOTES_SHOWN = 3;

export interface SkipCounts {
  records: number;
  /** A bad record may span many lines, as one with an unclosed quote does. */
  lines: number;
}

/** What all commands share: inputs, reading options, the pool, notes and skipped records. */
export class Invocation {
  readonly args: Arguments;
  /** The options for every input. */
  readonly shared: Pick<GuessOptions, "format" | "schema" | "table">;
  readonly skips: boolean;
  readonly threads: Threads;
  skipped: SkipCounts = { records: 0, lines: 0 };
  readonly #maxErrors: number;
  readonly #known: Knowledge;
  readonly #inputs: InputFile[] = [];
  /** For each note on one of many inputs, how many have had it. */
  readonly #noteCounts = new Map<string, number>();

  constructor(args: Arguments) {
    this.args = args;
    this.threads = new Threads(args, (text) => this.note(text));
    this.shared = {
      format: args.choice("from", FORMAT_NAMES),
      schema: copybookFile(args, "copybook") ?? schemaFile(args, "schema"),
      table: args.text("table"),
    };
    this.#known = knowledgeOf(args);
    const onError = args.choice("on-error", ["stop", "skip"]);
    if (onError === "stop" && args.has("rejects")) {
      throw new TypeError("--rejects keeps skipped records, so it needs --on-error skip");
    }
    if (onError === "stop" && args.has("max-errors")) {
      throw new TypeError("--max-errors counts skipped records, so it needs --on-error skip");
    }
    this.#maxErrors = args.count("max-errors", 0) ?? Infinity;
    this.skips = onError === "skip" || !!args.has("rejects") || !!args.has("max-errors");
    checkGuessOptions({ ...this.#known, ...this.shared }, args.command!);
  }

  /** With `quietly`, it shows no progress. */
  open(path: string, quietly: boolean = false): InputFile {
    const input = new InputFile(path, !quietly && !this.args.has("quiet") && isTerminal(STDERR));
    this.#inputs.push(input);
    return input;
  }

  /** How often the inputs' bytes were read. */
  #passes(): number {
    const size = this.#inputs.reduce((sum, input) => sum + (input.size ?? input.bytesRead), 0);
    const read = this.#inputs.reduce((sum, input) => sum + input.bytesRead, 0);
    return Number((read / (size || 1)).toFixed(2));
  }

  knowledgeOf(input: InputFile): Knowledge {
    return defined({ ...this.#known, fileName: input.path });
  }

  optionsFor(input: InputFile): GuessOptions {
    const pool = this.threads.poolFor(input);
    return { ...this.knowledgeOf(input), ...this.shared, pool, onError: this.skipperFor(input) };
  }

  skipperFor(input: InputFile, keep?: (error: TableError) => void): GuessOptions["onError"] {
    if (!this.skips) return undefined;
    return (error) => {
      const { skipped } = this;
      if (skipped.records === this.#maxErrors) {
        const allowed = `${counted(skipped.records + 1, "bad record")}, and --max-errors allows ${skipped.records}`;
        throw new Failure(`${describe(input.name, error)}; that makes ${allowed}`);
      }
      if (skipped.records < SKIPS_SHOWN && !keep) this.note(`skipped ${describe(input.name, error)}`);
      skipped.records++;
      skipped.lines += error.raw?.split("\n").length ?? 1;
      keep?.(error);
    };
  }

  note(text: string): void {
    if (!this.args.has("quiet")) tellNote(text);
  }

  /** A note on one of many inputs. Thousands may have the same. */
  noteOn(input: InputFile, text: string): void {
    const count = (this.#noteCounts.get(text) ?? 0) + 1;
    this.#noteCounts.set(text, count);
    if (count <= SAME_NOTES_SHOWN) this.note(`${input.name}: ${text}`);
  }

  /** Runs work on an input, whose name then stands in any error. */
  async on<Result>(input: InputFile, work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      throw failureOf(input.name, error);
    } finally {
      setStatus("");
    }
  }

  /** Skipped records are counted even under `--quiet`: they are data that is gone. */
  finish(): void {
    for (const [text, count] of this.#noteCounts) {
      if (count > SAME_NOTES_SHOWN) this.note(`${counted(count - SAME_NOTES_SHOWN, "more input")}: ${text}`);
    }
    this.threads.finish();
    if (this.args.has("stats")) tell(JSON.stringify({ passes: this.#passes(), pool: this.threads.stats }));
    const { records, lines } = this.skipped;
    if (records === 0) return;
    const rejects = this.args.text("rejects");
    const extent = lines > records ? ` of ${lines} lines` : "";
    const place = rejects ? `they are in ${rejects}` : "--rejects FILE keeps them";
    tellNote(`skipped ${counted(records, "bad record")}${extent}; ${place}`);
  }
}
