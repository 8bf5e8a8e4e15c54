import type { CellBatch, Outcome } from "../batch/cell_batch.ts";
import { ByteBuffer } from "../base/byte_buffer.ts";
import { PIECE_BYTES } from "../base/limits.ts";
import { batchesOf } from "../read/scan.ts";
import type { Scanner } from "../text/scanner.ts";
import { Converter } from "../convert/converter.ts";
import { type Format, FORMATS } from "../formats/registry.ts";
import { guardOf } from "../infer/guard.ts";
import { TypeSampler } from "../infer/type_sampler.ts";
import { RowBuilder } from "../read/row_builder.ts";
import { Decoder, type DecodeRecipe } from "../read/decoder.ts";
import { Arena } from "./arena.ts";
import { applyModule, type KeptChunk } from "./mapping.ts";
import type { ForgetRequest, MapReply, MapRequest, Recipe, ScanReply, ScanRequest } from "./protocol.ts";

function decoderOf({ selection, spellings }: DecodeRecipe): Decoder {
  return new Decoder(selection, spellings && guardOf(spellings));
}

function taskOf(recipe: Recipe): Decoder | TypeSampler | Converter {
  if (recipe.kind === "survey") return new TypeSampler(recipe);
  if (recipe.kind === "convert") return new Converter(decoderOf(recipe.decode), recipe.shaping);
  return decoderOf(recipe.kind === "map" ? recipe.decode : recipe);
}

interface Kept {
  job: number;
  decoder: Decoder;
  batches: CellBatch[];
  arena: Arena;
}

/** What a worker does with its requests. */
export class Service {
  #last?: { job: number; task?: ReturnType<typeof taskOf>; scanner: Scanner };
  /** By request: the chunks of a `map` that wait for their seam to be verified. */
  readonly #kept = new Map<number, Kept>();
  readonly #spares: ArrayBuffer[] = [];

  scan({ job, format, dialect, start, recipe, chunk, spare }: ScanRequest, id: number): [ScanReply, ArrayBuffer[]] {
    const last = this.#last;
    const scanner = FORMATS[format as Format].reading.scanner(dialect, { ...start, predecessor: last?.scanner });
    // A surveyor remembers what it saw, which a wrong guess at a seam would spoil.
    const task = last?.job === job && recipe?.kind !== "survey" ? last.task : recipe && taskOf(recipe);
    this.#last = { job, task, scanner };
    const keeps = recipe?.kind === "map";
    const size = task instanceof TypeSampler ? 0 : 4 * chunk.length;
    const arena = new Arena((keeps ? this.#spares.pop() : spare) ?? new ArrayBuffer(size + 64));
    if (task instanceof Converter) {
      task.out = new ByteBuffer(new Uint8Array(arena.buffers[0]));
      task.accumulates = true;
    }
    let results: Outcome[] = [];
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      scanner.push(chunk.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= chunk.length);
      for (const batch of batchesOf(scanner)) {
        const result = task?.run(batch) ?? batch;
        results.push(result === batch ? arena.keep(batch, !keeps) : result);
        if (task instanceof Converter && !arena.buffers.includes(task.out.bytes.buffer as ArrayBuffer)) {
          arena.buffers.push(task.out.bytes.buffer as ArrayBuffer);
        }
      }
    }
    if (keeps) {
      this.#kept.set(id, { job, decoder: task as Decoder, batches: results as CellBatch[], arena });
      const summary: KeptChunk = {
        steps: results.flatMap(({ steps }) => steps),
        notes: [],
        ascii: true,
        lineShift: 0,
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
    // A copy: the batch has grown old by now, and would keep its decoded text from being collected young.
    const builder = new RowBuilder({ ...batch });
    for (const step of batch.steps) {
      if (steps-- === 0) return;
      if (step.kind === "run" && !step.at) yield builder.columns(step, decoder.binder.bind(step.layout)!);
    }
  }
}
