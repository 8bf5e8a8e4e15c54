import { ByteBuffer } from "../base/byte_buffer.ts";
import type { CellBatch, Outcome } from "../batch/cell_batch.ts";
import { copyBatch } from "../batch/copy_batch.ts";
import { Scratch } from "../batch/scratch.ts";
import { Converter } from "../convert/converter.ts";
import { formatOf } from "../formats/registry.ts";
import { guardOf } from "../infer/guard.ts";
import { TypeSampler } from "../infer/type_sampler.ts";
import { Decoder } from "../read/decoder.ts";
import type { ReadFormat } from "../read/read_format.ts";
import { RowBuilder } from "../read/row_builder.ts";
import { feed } from "../read/scan.ts";
import type { Scanner } from "../text/scanner.ts";
import { useAllTypes } from "../types/all_types.ts";
import { applyModule, type KeptChunk } from "./mapping.ts";
import type { ForgetRequest, MapReply, MapRequest, Recipe, ScanReply, ScanRequest } from "./protocol.ts";

useAllTypes();

function taskOf(recipe: Recipe, format: ReadFormat, dialect: object): Decoder | TypeSampler | Converter {
  if (recipe.kind === "survey") return new TypeSampler(recipe);
  const { selection, spellings } = recipe.kind === "decode" ? recipe : recipe.decode;
  const decoder = new Decoder(format, dialect, selection, spellings && guardOf(spellings));
  return recipe.kind === "convert" ? new Converter(decoder, recipe.shaping) : decoder;
}

interface Kept {
  job: number;
  decoder: Decoder;
  batches: CellBatch[];
  arena: Scratch;
}

/** What a worker does with its requests. */
export class Service {
  #last?: { job: number; task?: ReturnType<typeof taskOf>; scanner: Scanner };
  /** By request: the chunks of a `map` that wait for their seam to be verified. */
  readonly #kept = new Map<number, Kept>();
  readonly #spares: ArrayBuffer[] = [];

  scan({ job, format, dialect, start, recipe, chunk, spare }: ScanRequest, id: number): [ScanReply, ArrayBuffer[]] {
    const last = this.#last;
    const { reading } = formatOf(format);
    const scanner = reading.scanner(dialect, { ...start, predecessor: last?.scanner });
    // A surveyor remembers what it saw, which a wrong guess at a seam would spoil.
    const task = last?.job === job && recipe?.kind !== "survey"
      ? last.task
      : recipe && taskOf(recipe, reading, dialect);
    this.#last = { job, task, scanner };
    const keeps = recipe?.kind === "map";
    const size = task instanceof TypeSampler ? 0 : 4 * chunk.length;
    const arena = new Scratch((keeps ? this.#spares.pop() : spare) ?? new ArrayBuffer(size + 64));
    if (task instanceof Converter) {
      task.out = new ByteBuffer(new Uint8Array(arena.buffers[0]));
      task.accumulates = true;
    }
    let results: Outcome[] = [];
    const add = (result: Outcome) => {
      results.push(result);
      if (task instanceof Converter && !arena.buffers.includes(task.out.bytes.buffer as ArrayBuffer)) {
        arena.buffers.push(task.out.bytes.buffer as ArrayBuffer);
      }
    };
    for (const batch of feed(scanner, chunk, true)) {
      const result = task?.run(batch) ?? batch;
      add(result === batch ? copyBatch(batch, arena, !keeps) : result);
    }
    const held = task instanceof Converter && task.flush();
    if (held) add(held);
    if (keeps) {
      this.#kept.set(id, { job, decoder: task as Decoder, batches: results as CellBatch[], arena });
      const summary: KeptChunk = {
        steps: results.flatMap(({ steps }) => steps).map((step) => ({ ...step, values: undefined })),
        notes: [],
        kept: id,
      };
      results = [summary];
    }
    const buffers = keeps ? [new ArrayBuffer(0)] : arena.buffers;
    const reply = { results, rest: scanner.rest, layout: scanner.carried, chunk, spare: buffers.at(-1)! };
    return [reply, [chunk.buffer as ArrayBuffer, ...buffers]];
  }

  async map({ module, input }: MapRequest): Promise<MapReply> {
    if ("columns" in input) return await applyModule(module, input.columns);
    const kept = this.#kept.get(input.kept)!;
    this.forget({ kind: "forget", job: kept.job, upTo: input.kept });
    const reply = await applyModule(module, columnsOf(kept, input.steps));
    this.#spares.push(kept.arena.buffers.at(-1)!);
    return reply;
  }

  forget({ job, upTo }: ForgetRequest): void {
    for (const [id, kept] of this.#kept) if (kept.job === job && id <= upTo) this.#kept.delete(id);
  }
}

function* columnsOf({ decoder, batches }: Kept, steps: number): Generator<unknown> {
  for (const batch of batches) {
    const builder = new RowBuilder(batch);
    for (const step of batch.steps) {
      if (steps-- === 0) return;
      if (step.kind === "run" && !step.at) yield builder.columns(step, decoder.binder.bind(step.layout)!);
    }
    // The batch has grown old by now, and would keep its decoded text from being collected young.
    batch.text = undefined;
  }
}
