import type { CellBatch, Outcome, Run, Step } from "../batch/cell_batch.ts";
import { ByteBuffer } from "../base/byte_buffer.ts";
import { Grid } from "../text/grid.ts";
import { type CellFault, Locator } from "../batch/locator.ts";
import type { Task } from "../read/scan.ts";
import { SingleByteOutput } from "../text/single_byte_output.ts";
import { type Measurer, type TableWriter, WriteProblem, type Writer } from "../formats/format.ts";
import { detailsOf, tableWriterOf } from "../write/output_writer.ts";
import { FORMATS } from "../formats/registry.ts";
import type { Binding } from "../schema/binder.ts";
import { type Decoder, type DecodeRecipe, hasCustomTypes, partOf } from "../read/decoder.ts";
import { Respeller } from "./projection.ts";
import { type Shaping, type Target, targetOf } from "./target.ts";

/** A batch's rows in the output format, as UTF-8, without what starts and ends a table. */
export interface Converted extends Outcome {
  output: Uint8Array;
  /** For each step, where its rows end in `output`. */
  cuts: number[];
}

export interface ConvertRecipe {
  kind: "convert";
  decode: DecodeRecipe;
  shaping: Shaping;
}

interface Route {
  target: Target;
  respellers: Respeller[];
  writer: Pick<TableWriter, "rows">;
}

/** Turns batches into another format's bytes, and builds no rows on the way. */
export class Converter implements Task<Converted> {
  readonly recipe?: ConvertRecipe;
  readonly writer: Writer;
  /** By key: what was gathered for tables whose widths are not known. Their rows are measured, not written. */
  readonly measurers: Map<string, Measurer> = new Map();
  /** Where the output goes. Unless `accumulates`, each batch starts it anew. */
  out: ByteBuffer = new ByteBuffer();
  accumulates = false;
  readonly #decoder: Decoder;
  readonly #shaping: Shaping;
  readonly #encoding?: SingleByteOutput;
  readonly #routes = new WeakMap<Binding, Route>();
  readonly #grid = new Grid();
  readonly #notes = new Set<string>();

  constructor(decoder: Decoder, shaping: Shaping) {
    this.#decoder = decoder;
    this.#shaping = shaping;
    this.writer = FORMATS[shaping.to].writing.writer(shaping.write, shaping.tagged, (note) => this.#notes.add(note));
    this.#encoding = SingleByteOutput.of(shaping.write.encoding, !this.writer.lineless);
    // A worker does not know its lines' numbers, and cannot be sent a function.
    const isPortable = decoder.recipe && !shaping.numbersLines && !hasCustomTypes({ schema: shaping.outSchema });
    if (isPortable) this.recipe = { kind: "convert", decode: decoder.recipe!, shaping };
  }

  /** The notes that have come up since the last call. */
  takeNotes(): string[] {
    const notes = [...this.#notes];
    this.#notes.clear();
    return notes;
  }

  run(scanned: CellBatch): Converted {
    const batch = this.#decoder.run(scanned);
    const steps: Step[] = [];
    const cuts: number[] = [];
    const out = this.out;
    const locator = new Locator(batch);
    if (!this.accumulates) out.length = 0;
    const start = out.length;
    const add = (step: Step) => cuts[steps.push(step) - 1] = out.length - start;
    this.#grid.text = new ByteBuffer(batch.bytes);
    this.#grid.text.length = batch.size;
    for (const step of batch.steps) {
      if (step.kind === "fault" || step.at) add(step);
      else this.#convertRun(step, batch, locator, add);
    }
    const notes = [...batch.notes, ...this.takeNotes().map((text) => ({ text }))];
    return { steps, notes, ascii: batch.ascii, lineShift: 0, output: out.bytes.subarray(start, out.length), cuts };
  }

  #routeOf(binding: Binding): Route {
    let route = this.#routes.get(binding);
    if (route) return route;
    const target = targetOf(binding.table, this.#shaping, this.writer, () => {});
    const { table, sources, keeps } = target;
    const respellers = sources.map((source, index) =>
      new Respeller(binding.columns[source], source, table.fields[index], keeps[index])
    );
    const measurer = this.measurers.get(table.key) ?? this.writer.measurer?.(table);
    if (measurer) this.measurers.set(table.key, measurer);
    const writer = measurer ? { rows: measurer.add } : tableWriterOf(this.writer, table, this.#encoding);
    this.#routes.set(binding, route = { target, respellers, writer });
    return route;
  }

  #convertRun(run: Run, batch: CellBatch, locator: Locator, add: (step: Step) => void): void {
    const binding = this.#decoder.binder.bind(run.layout)!;
    const { target, respellers, writer } = this.#routeOf(binding);
    const grid = this.#grid;
    const width = respellers.length;
    const count = run.to - run.from;
    const faults = new Map<number, CellFault[]>();
    const refuse = (record: number, fault: CellFault) =>
      void (faults.get(record)?.push(fault) ?? faults.set(record, [fault]));
    grid.reserve(count * width, count);
    for (let row = 0; row <= count; row++) grid.firstCells[row] = row * width;
    const passage = { batch, run, grid, width, refuse };
    respellers.forEach((respeller, place) => respeller.fill(passage, place));
    for (let from = run.from, to = from; from < run.to; from = to + 1) {
      for (to = faults.size ? from : run.to; to < run.to && !faults.has(to);) to++;
      try {
        writer.rows(grid, from - run.from, to - run.from, this.out);
      } catch (problem) {
        if (!(problem instanceof WriteProblem)) throw problem;
        const { code, reason, field } = detailsOf(problem, target.table);
        refuse(to = run.from + problem.row, {
          code,
          reason,
          field,
          index: binding.columns[target.sources[problem.column]]?.source ?? -1,
        });
      }
      if (to > from) add(partOf(run, from, to));
      if (to < run.to) add(locator.fault(to, run.layout, faults.get(to)!));
      if (faults.size === 1) faults.delete(to);
    }
  }
}
