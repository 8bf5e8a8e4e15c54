import { existsSync, readdirSync, statSync } from "node:fs";
import { ByteBuffer } from "../base/byte_buffer.ts";
import type { TableError } from "../base/table_error.ts";
import { encode } from "../base/utf8.ts";
import { printable, show, showAll } from "../base/wording.ts";
import type { Delivery } from "../convert/assembly.ts";
import { conversion } from "../convert/conversion.ts";
import { checkConvertOptions, type ConvertOptions, type Part } from "../convert/options.ts";
import type { Extras } from "../convert/plan.ts";
import { parse as parseCsv } from "../formats/csv/members.ts";
import type { FormatDefinition } from "../formats/format.ts";
import { formatOf, parseFileName, USUAL_OUTPUT } from "../formats/registry.ts";
import { RESTART } from "../infer/examine.ts";
import { STDOUT } from "./descriptors.ts";
import { about, describe, Failure } from "./failure.ts";
import type { InputFile } from "./input_file.ts";
import type { Invocation } from "./invocation.ts";
import { finalPath, isStandardOutput, isStream, OutputFiles } from "./output_files.ts";
import { readPart } from "./part.ts";
import { basename, join, resolve } from "./paths.ts";
import { SafeNames } from "./safe_names.ts";
import { FORMAT_NAMES, writeOptionsOf } from "./settings.ts";
import type { Sink } from "./sink.ts";
import { isTerminal } from "./terminal.ts";

/** Deno lets only a program with all permissions look into /dev. */
function isOnDisk(path: string): boolean {
  return !path.startsWith("/dev/") && existsSync(path);
}

function isFolder(path: string): boolean {
  return path !== "-" && isOnDisk(path) && statSync(path).isDirectory();
}

/** The table files in a folder, without the one that is being written. */
function filesIn(folder: string, output: string, run: Invocation): string[] {
  const paths = about(folder, () => readdirSync(folder)).filter((name) => name[0] !== ".").sort().map((name) =>
    join(folder, name)
  );
  const isTable = (path: string) => !isFolder(path) && (!!run.shared.format || !!parseFileName(path).format);
  const others = paths.filter((path) => !isTable(path));
  const tables = paths.filter((path) => isTable(path) && resolve(path) !== resolve(output));
  if (others.length) {
    run.note(`${folder}: left out, for want of a known extension: ${showAll(others.map((path) => basename(path)))}`);
  }
  if (tables.length === 0) throw new Failure(`${folder}: the folder has no file with a known extension`);
  return tables;
}

function extensionOf(path: string): string | undefined {
  return /\.[^./\\]+(?:\.gz)?$/i.exec(path)?.[0].toLowerCase();
}

/** `convert *.csv --to jsonl` must not overwrite the second of two files. */
function refuseGlob(input: string, output: string, to: FormatDefinition): void {
  const extension = extensionOf(output);
  const isTwin = extension !== undefined && extension === extensionOf(input) && resolve(input) !== resolve(output);
  if (isTwin && parseFileName(output).format !== to && isOnDisk(output)) {
    throw new TypeError(
      `${output} looks like a second input, and would be overwritten with ${to.name}; -o names the output`,
    );
  }
}

function selectionOf(list?: string): string[] | undefined {
  try {
    return list === undefined ? undefined : parseCsv(list, { lazyQuotes: true, trimLeadingSpace: true })[0] ?? [];
  } catch {
    throw new TypeError(`--select must be a list of columns, not ${show(list)}`);
  }
}

/** One call of `convert`. */
class ConvertCommand {
  readonly files = new OutputFiles();
  readonly #run: Invocation;
  readonly #output: string;
  readonly #toFolder: boolean;
  readonly #inputs: InputFile[];
  readonly #options: Pick<ConvertOptions, "to" | "select" | "write">;
  #part?: Part;
  #rejects?: Sink;
  /** The rejects that are not written yet. */
  readonly #rejected = new ByteBuffer();

  constructor(run: Invocation) {
    const { args } = this.#run = run;
    const named = args.text("output");
    if (args.paths.length === 0) throw new TypeError("convert needs an INPUT, or - for standard input");
    if (named === undefined && args.paths.length > 2) throw new TypeError("with several inputs, -o names the output");
    const output = this.#output = named ?? args.paths[1] ?? "-";
    const paths = named === undefined ? args.paths.slice(0, 1) : args.paths;
    this.#toFolder = /[/\\]$/.test(output) || isFolder(output);
    const isNamed = !this.#toFolder && !isStream(output);
    const chosen = args.choice("to", FORMAT_NAMES);
    const known = chosen ? formatOf(chosen) : isNamed ? parseFileName(output).format : undefined;
    const to = known ?? USUAL_OUTPUT;
    this.#options = { to, select: selectionOf(args.text("select")), write: writeOptionsOf(args, to) };
    checkConvertOptions(this.#options);
    if (named === undefined && isNamed && args.has("to")) refuseGlob(paths[0], output, to);
    const files = paths.flatMap((path) => isFolder(path) ? filesIn(path, output, run) : path);
    if (files.length > 1 && !this.#toFolder && to.writing.tables !== "sections") {
      throw new TypeError("several inputs go into one Tdb file, or into a folder/");
    }
    this.#inputs = files.map((path) => run.open(path, isStandardOutput(output) && isTerminal(STDOUT)));
    if (
      args.has("part") &&
      (files.length > 1 || this.#toFolder || this.#inputs[0].size === undefined || this.#inputs[0].isGzip)
    ) {
      throw new TypeError("--part needs the one file that was split, and one output");
    }
    if (isNamed && !known && output.includes(".")) run.note(`${output} is written as tdb; --to names another format`);
  }

  async run(): Promise<void> {
    const part = this.#run.args.text("part");
    if (part !== undefined) this.#part = await readPart(part, this.#inputs[0]);
    await this.#openRejects();
    if (this.#toFolder) await this.#writeFolder();
    else await this.#writeFile(this.#inputs.length === 1);
    await this.#flushRejects();
    await this.#rejects?.close();
    this.files.commit();
  }

  async #flushRejects(): Promise<void> {
    if (this.#rejected.length) await this.#rejects!.write(this.#rejected.content());
    this.#rejected.length = 0;
  }

  async #openRejects(): Promise<void> {
    const path = this.#run.args.text("rejects");
    if (path === undefined) return;
    const placeOf = (path: string) => isStandardOutput(path) ? "-" : isOnDisk(path) ? finalPath(path) : resolve(path);
    if (
      [this.#output, ...this.#inputs.flatMap(({ path }) => path ?? [])].map(placeOf).includes(placeOf(path)) ||
      /\.gz$/i.test(path)
    ) {
      throw new TypeError("--rejects must be a plain file other than the input and the output");
    }
    this.#rejects = await this.files.open(path);
  }

  /** With `hastily`, a file takes its types from the start of the input, and is begun again if they do not hold. */
  async #writeFile(hastily: boolean): Promise<void> {
    let sink = await this.files.open(this.#output);
    const undoable = hastily && sink.undoable && !this.#run.skips;
    const takenNames = new Set<string>();
    for (const input of this.#inputs) {
      await this.#convert(input, { undoable, takenNames }, async (delivery) => {
        if (delivery !== RESTART) return await sink.write(delivery as Uint8Array);
        await sink.close();
        this.files.discard();
        sink = await this.files.open(this.#output);
      });
    }
    await sink.close();
  }

  async #writeFolder(): Promise<void> {
    const names = new SafeNames();
    const [extension] = formatOf(this.#options.to).extensions;
    let sink: Sink | undefined;
    this.files.makeFolder(this.#output);
    for (const input of this.#inputs) {
      await this.#convert(input, { separate: true }, async (delivery) => {
        if (delivery === RESTART) return;
        if (delivery instanceof Uint8Array) return await sink!.write(delivery);
        await sink?.close();
        const name = names.next(delivery.table);
        if (name !== delivery.table) {
          this.#run.note(`the table ${show(delivery.table)} is written as ${name}.${extension}`);
        }
        sink = await this.files.open(join(this.#output, `${name}.${extension}`), false);
      });
    }
    await sink?.close();
  }

  #convert(
    input: InputFile,
    extras: Extras,
    deliver: (delivery: Delivery | typeof RESTART) => void | Promise<void>,
  ): Promise<void> {
    const run = this.#run;
    const part = this.#part;
    const { format, ...shared } = run.shared;
    const held: string[] = [];
    const note = (text: string) => run.note(this.#inputs.length > 1 ? `${input.name}: ${text}` : text);
    const keep = this.#rejects && ((error: TableError) => {
      this.#rejected.append(encode(`# ${printable(describe(input.name, error))}\n${error.raw}\n`));
    });
    const job = checkConvertOptions({
      ...this.#options,
      ...shared,
      from: format,
      read: run.knowledgeOf(input),
      pool: run.threads.poolFor(input, part && part.end! - part.offset),
      onError: run.skipperFor(input, keep),
      // The notes of a hasty attempt wait until it is known to stand.
      onNote: extras.undoable ? (text) => void held.push(text) : note,
    });
    return run.on(input, async () => {
      try {
        const source = input.source(part?.offset, part?.end);
        for await (const delivery of conversion({ source, job, whole: part && input.source() }, { ...extras, part })) {
          if (delivery === RESTART) held.length = 0;
          await deliver(delivery);
          await this.#flushRejects();
        }
      } finally {
        held.forEach(note);
      }
    });
  }
}

export async function convertCommand(run: Invocation): Promise<number> {
  const command = new ConvertCommand(run);
  try {
    await command.run();
  } finally {
    command.files.discard();
  }
  return 0;
}
