import { statSync } from "node:fs";
import { show, showAll } from "../base/wording.ts";
import type { FormatDefinition } from "../formats/format.ts";
import { parseFileName } from "../formats/registry.ts";
import { strictNames } from "../formats/tdb/names.ts";
import type { TableSpan } from "../formats/tdb/outline.ts";
import { type AppendTarget, endTarget, formatIn, tableTarget, type Wishes } from "./append_target.ts";
import { bytesOf } from "./disk.ts";
import { Failure, failureOf } from "./failure.ts";
import { appendInPlace } from "./in_place_append.ts";
import type { InputFile } from "./input_file.ts";
import type { Invocation } from "./invocation.ts";
import type { OldFile } from "./old_file.ts";
import type { OutputFiles } from "./output_files.ts";
import { type Patch, splice, tablePatches } from "./splice.ts";

/** The last table of a file of this size gets its rows in place. A smaller file is copied, and so is never seen half done. */
const IN_PLACE_BYTES = 1 << 20;
const LONGEST_TAIL_BYTES = 4096;

/** A change to a part of a file. The conversion writes the new part on its own, and `apply` puts it in. */
export class Edit {
  readonly old: OldFile;
  readonly to: FormatDefinition;
  /** Set if rows are added, and not whole tables. */
  readonly target?: AppendTarget;
  readonly #tables: TableSpan[];

  static async plan(run: Invocation, old: OldFile, inputs: InputFile[], wishes: Wishes): Promise<Edit> {
    try {
      const to = wishes.to ?? await formatIn(old);
      if (to.writing.tables !== "sections" && !run.args.has("replace-table")) {
        const target = await endTarget(old, { ...wishes, to });
        return new Edit(old, target.to, [], target);
      }
      const tables = await old.tables();
      const span = run.args.has("append") && tableToAppendTo(run, old, tables, inputs);
      return new Edit(old, to, tables, span ? await tableTarget(old, span, { ...wishes, to }) : undefined);
    } catch (error) {
      throw failureOf(old.name, error);
    }
  }

  private constructor(old: OldFile, to: FormatDefinition, tables: TableSpan[], target?: AppendTarget) {
    this.old = old;
    this.to = to;
    this.target = target;
    this.#tables = tables;
  }

  get tableNames(): string[] {
    return this.#tables.map(({ name }) => name);
  }

  /** Whether the new part is gzip: it is then a member that follows the old ones. */
  get isDeflated(): boolean {
    return this.old.input.isGzip && !!this.target && this.target.at === undefined;
  }

  /** Changes the file, and commits the other files with it. `rows` is the path of the new part. */
  async apply(files: OutputFiles, rows: string): Promise<void> {
    const { old, target } = this;
    const size = old.input.size!;
    const { at = size } = target ?? {};
    if (target && statSync(rows).size === 0) return files.commit();
    const isNearEnd = !old.input.isGzip && size >= IN_PLACE_BYTES && size - at <= LONGEST_TAIL_BYTES;
    if (target && (target.at === undefined || isNearEnd)) {
      const needsMember = this.isDeflated && target.lead.length > 0;
      const lead = needsMember ? (await import("node:zlib")).gzipSync(target.lead) : target.lead;
      old.checkUnchanged();
      return appendInPlace(files.folderOf(old.name)!, { at, lead, rows }, () => files.commit());
    }
    const patches = target ? [insertion(target, rows)] : await tablePatches(this.#tables, rows);
    const sink = await files.open(old.name, { isSpliced: true, isGzip: old.input.isGzip });
    await splice(old, patches, sink);
    await sink.close();
    old.checkUnchanged();
    files.commit();
  }
}

function insertion({ at, lead }: AppendTarget, rows: string): Patch {
  function* content() {
    yield lead;
    yield* bytesOf(rows);
  }
  return { from: at!, to: at!, content };
}

/** Undefined if the table is new. */
function tableToAppendTo(
  run: Invocation,
  old: OldFile,
  tables: TableSpan[],
  [input]: InputFile[],
): TableSpan | undefined {
  const { table: chosen } = run.shared;
  const names = showAll(tables.map(({ name }) => name));
  if (chosen === undefined && tables.length <= 1) return tables[0];
  const wanted = chosen ?? parseFileName(input.name).stem;
  const [fitted] = strictNames([wanted], () => "data");
  const span = tables.find(({ name }) => name === wanted) ?? tables.find(({ name }) => name === fitted);
  if (!span && chosen === undefined) {
    throw new Failure(`${old.name} has several tables (${names}); --table chooses one`);
  }
  if (!span) run.note(`${old.name} has no table ${show(wanted)} yet, so it is added; it has ${names}`);
  return span;
}
