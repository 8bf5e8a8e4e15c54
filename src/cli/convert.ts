import { show, showAll } from "../base/wording.ts";
import type { Delivery } from "../convert/assembly.ts";
import { concatenation } from "../convert/concatenation.ts";
import { conversion } from "../convert/conversion.ts";
import { checkConvertOptions, type Job, type Part } from "../convert/options.ts";
import type { Extras } from "../convert/plan.ts";
import { formatOf, parseFileName } from "../formats/registry.ts";
import { RESTART } from "../infer/examine.ts";
import { type ConvertCall, convertCall } from "./convert_call.ts";
import { STDOUT } from "./descriptors.ts";
import { Edit } from "./edit.ts";
import { Failure, failureOf } from "./failure.ts";
import type { InputFile } from "./input_file.ts";
import type { Invocation } from "./invocation.ts";
import { identityOf } from "./job_identity.ts";
import { joinedInput } from "./joined_inputs.ts";
import { OldFile } from "./old_file.ts";
import { OutputFiles } from "./output_files.ts";
import { isStandardOutput, isStream } from "./output_paths.ts";
import { readPart } from "./part.ts";
import { join } from "./paths.ts";
import { Rejects, REJECTS_FORMATS } from "./rejects.ts";
import { type JobProgress, ResumeState } from "./resume_state.ts";
import { SafeNames } from "./safe_names.ts";
import type { Sink, SinkState } from "./sink.ts";
import { sourceFrom } from "./source_from.ts";
import { isTerminal, setStatus } from "./terminal.ts";

type Deliver = (delivery: Delivery | typeof RESTART) => void | Promise<void>;

/** One call of `convert`. */
class ConvertCommand {
  readonly #run: Invocation;
  readonly #call: ConvertCall;
  readonly #files: OutputFiles;
  #inputs: InputFile[] = [];
  #part?: Part;
  #edit?: Edit;
  #state?: ResumeState;
  #sink?: Sink;
  #rejects?: Rejects;
  /** Where inputs become a table each: how many are done, and the tables' names. */
  #inputsDone = 0;
  #takenNames = new Set<string>();
  #isComplete = false;

  constructor(run: Invocation) {
    this.#run = run;
    this.#call = convertCall(run);
    this.#files = new OutputFiles((text) => run.note(text));
    this.#files.isDurable = ["append", "replace-table", "resume"].some((flag) => run.args.has(flag));
  }

  async run(): Promise<void> {
    try {
      await this.#prepare();
      if (!this.#isComplete) await this.#write();
      await this.#commit();
    } catch (error) {
      // After a failure of the system, such as a full disk, the same job may succeed. After bad data it cannot.
      const isPassing = error instanceof Failure && error.cause !== undefined;
      if (isPassing && this.#state?.isSaved) this.#run.note("the same command goes on where this one stops");
      this.#files.release(isPassing);
      throw error;
    }
    this.#files.release(false);
  }

  /** The inputs are looked at only under the lock, since the output may be one of them. */
  async #prepare(): Promise<void> {
    const { args } = this.#run;
    const { output, inputs, toFolder } = this.#call;
    await this.#files.claim([...toFolder ? [] : [output], ...args.all("rejects") ?? []]);
    this.#inputs = inputs.map((path) => this.#run.open(path, isStandardOutput(output) && isTerminal(STDOUT)));
    if (args.has("part")) this.#part = await this.#readPart();
    await this.#lookAtOutput();
    if (args.has("resume")) this.#takeUpState();
    this.#files.removeLeftovers(!!this.#state?.earlier);
  }

  #readPart(): Promise<Part> {
    const [input] = this.#inputs;
    if (this.#inputs.length > 1 || this.#call.toFolder || input.size === undefined || input.isGzip) {
      throw new TypeError("--part needs the one file that was split, and one output");
    }
    return readPart(this.#run.args.text("part")!, input);
  }

  async #lookAtOutput(): Promise<void> {
    const run = this.#run;
    const { output, known, options } = this.#call;
    const edits = run.args.has("append") || run.args.has("replace-table");
    const folder = this.#files.folderOf(output);
    if (edits && !folder) throw new TypeError(`${output} is no plain file, so it cannot be changed in part`);
    const old = folder && (edits || formatOf(options.to).writing.tables === "sections") &&
      OldFile.at(folder.target, output);
    if (!old) return;
    if (edits) {
      const { types, infer } = run.knowledgeOf(this.#inputs[0]);
      const { write } = checkConvertOptions(options);
      this.#edit = await Edit.plan(run, old, this.#inputs, { to: known, write, types, infer });
      return;
    }
    // What is no Tdb has no tables to lose.
    const names = run.args.has("quiet") ? [] : (await old.tables(10).catch(() => [])).map(({ name }) => name);
    if (names.length > 1) {
      run.note(`${output} is overwritten with all its tables (${showAll(names)}); --replace-table keeps the others`);
    }
  }

  #takeUpState(): void {
    const run = this.#run;
    const files = this.#files;
    const { output, options } = this.#call;
    const rejects = run.args.text("rejects");
    const folder = files.folderOf(output);
    if (!folder || (rejects !== undefined && !files.folderOf(rejects)) || this.#inputs.some(({ status }) => !status)) {
      throw new TypeError(
        "--resume needs plain files as inputs, output and rejects, since a stream cannot be taken up again",
      );
    }
    const identity = identityOf(run, this.#inputs, options, this.#edit);
    const state = new ResumeState(folder, identity, run.args.count("save-every", 0));
    const obstacle = state.load(({ token, isComplete, ...sinks }) =>
      isComplete || (files.hasStaged(output, token, sinks.output) && files.hasStaged(rejects, token, sinks.rejects))
    );
    if (obstacle) run.note(`the job starts afresh, since ${obstacle}`);
    state.progress = () => this.#progress();
    this.#state = state;
    files.resumable = state;
    const { earlier } = state;
    if (!earlier) return;
    run.note("the job goes on where an earlier run stopped");
    files.token = earlier.token;
    run.skipped = earlier.skipped;
    this.#inputsDone = earlier.inputsDone;
    this.#takenNames = earlier.takenNames;
    this.#isComplete = earlier.isComplete;
    if (earlier.isComplete) files.adopt([...run.args.all("rejects") ?? [], ...this.#edit ? [] : [output]]);
  }

  #progress(): JobProgress {
    const isComplete = this.#isComplete;
    const sinks = isComplete ? {} : { output: this.#sink!.save!(), rejects: this.#rejects?.save() };
    const { token } = this.#files;
    return {
      token,
      ...sinks,
      skipped: this.#run.skipped,
      inputsDone: this.#inputsDone,
      takenNames: this.#takenNames,
      isComplete,
    };
  }

  async #write(): Promise<void> {
    const { args } = this.#run;
    const earlier = this.#state?.earlier;
    const rejects = args.text("rejects");
    const style = args.choice("rejects-format", REJECTS_FORMATS);
    if (rejects !== undefined) {
      this.#rejects = new Rejects(await this.#files.open(rejects, { earlier: earlier?.rejects }), style);
    }
    if (this.#call.toFolder) await this.#writeFolder();
    else {
      await this.#openOutput(earlier?.output);
      await (args.has("concat") ? this.#writeJoined() : this.#writeTables());
    }
    await this.#sink?.close();
    await this.#rejects?.close();
    this.#isComplete = true;
    if (!this.#state?.isSaved) return;
    this.#state.clear();
    this.#state.save();
  }

  async #commit(): Promise<void> {
    const { output } = this.#call;
    try {
      if (this.#edit) await this.#edit.apply(this.#files, this.#files.stagedPath(output));
      else this.#files.commit();
    } catch (error) {
      throw failureOf(output, error);
    }
  }

  async #openOutput(earlier?: SinkState): Promise<void> {
    const edit = this.#edit;
    this.#sink = await this.#files.open(this.#call.output, {
      earlier,
      ...edit && { isPart: true, isGzip: edit.isDeflated },
    });
  }

  #deliverRows(bytes: Uint8Array): void | Promise<void> {
    return this.#sink!.write(this.#edit?.target?.finish?.(bytes) ?? bytes);
  }

  /** What every way of writing one file asks of its conversions. */
  #fileExtras(): Extras {
    const isPlain = !this.#state && !this.#edit;
    return {
      existing: this.#edit?.target?.existing,
      oldTables: this.#edit?.tableNames,
      journal: this.#state,
      outputFile: () => isPlain ? this.#sink!.file : undefined,
      afterBatch: () => this.#rejects?.flush(),
    };
  }

  /** A single input takes its types from its start, and its output is begun again if they do not hold. */
  async #writeTables(): Promise<void> {
    const undoable = this.#inputs.length === 1 && this.#sink!.undoable && !this.#run.skips;
    for (const input of this.#inputs.slice(this.#inputsDone)) {
      await this.#convert(
        input,
        { ...this.#fileExtras(), undoable, takenNames: this.#takenNames },
        async (delivery) => {
          if (delivery !== RESTART) return await this.#deliverRows(delivery as Uint8Array);
          // The state must not describe bytes that are gone.
          this.#state?.withdraw();
          await this.#openOutput();
        },
      );
      this.#inputsDone++;
      this.#state?.clear();
      if (this.#state?.isDue) this.#state.save();
    }
  }

  async #writeJoined(): Promise<void> {
    const run = this.#run;
    const { output } = this.#call;
    const inputs = this.#inputs.map((input) =>
      joinedInput(input, this.#jobFor(input, (text) => run.noteOn(input, text)))
    );
    const options = {
      sourceColumn: run.args.text("source-column"),
      name: isStream(output) ? undefined : parseFileName(output).stem,
      onNote: (text: string) => run.note(text),
    };
    try {
      for await (const bytes of concatenation(inputs, options, this.#fileExtras())) {
        await this.#deliverRows(bytes as Uint8Array);
      }
    } catch (error) {
      throw error instanceof Error && error.name === "TableError" ? failureOf("tabwire", error) : error;
    } finally {
      setStatus("");
    }
  }

  async #writeFolder(): Promise<void> {
    const names = new SafeNames();
    const { output, options } = this.#call;
    const [extension] = formatOf(options.to).extensions;
    this.#files.makeFolder(output);
    for (const input of this.#inputs) {
      await this.#convert(input, { separate: true, afterBatch: () => this.#rejects?.flush() }, async (delivery) => {
        if (delivery === RESTART) return;
        if (delivery instanceof Uint8Array) return await this.#sink!.write(delivery);
        await this.#sink?.close();
        const name = names.next(delivery.table);
        if (name !== delivery.table) {
          this.#run.note(`the table ${show(delivery.table)} is written as ${name}.${extension}`);
        }
        this.#sink = await this.#files.open(join(output, `${name}.${extension}`), { staysInFolder: true });
      });
    }
  }

  #jobFor(input: InputFile, onNote: (text: string) => void): Job {
    const run = this.#run;
    const part = this.#part;
    const rejects = this.#rejects;
    const { format, ...shared } = run.shared;
    const job = checkConvertOptions({
      ...this.#call.options,
      ...shared,
      from: format,
      read: run.knowledgeOf(input),
      pool: run.threads.poolFor(input, part && part.end! - part.offset),
      onError: run.skipperFor(input, rejects && ((error) => rejects.keep(input.name, error))),
      onNote,
    });
    const target = this.#edit?.target;
    return target ? { ...job, to: target.to, write: target.write } : job;
  }

  #convert(input: InputFile, extras: Extras, deliver: Deliver): Promise<void> {
    const run = this.#run;
    const part = this.#part;
    const held: string[] = [];
    const note = (text: string) => run.note(this.#inputs.length > 1 ? `${input.name}: ${text}` : text);
    // The notes of a hasty attempt wait until it is known to stand.
    const job = this.#jobFor(input, extras.undoable ? (text) => void held.push(text) : note);
    return run.on(input, async () => {
      try {
        const source = input.source(part?.offset, part?.end);
        const from = (offset: number) => sourceFrom(input, offset);
        for await (
          const delivery of conversion({ source, job, from, whole: part && input.source() }, { ...extras, part })
        ) {
          if (delivery === RESTART) held.length = 0;
          await deliver(delivery);
        }
      } finally {
        held.forEach(note);
      }
    });
  }
}

export async function convertCommand(run: Invocation): Promise<number> {
  await new ConvertCommand(run).run();
  return 0;
}
