import type { Layout, Outcome } from "../batch/cell_batch.ts";
import type { ConvertRecipe } from "../convert/converter.ts";
import type { SurveyRecipe } from "../infer/type_sampler.ts";
import type { DecodeRecipe } from "../read/decoder.ts";
import type { Scanner, ScanStart } from "../text/scanner.ts";

/** Decodes a chunk and keeps it in the worker, until `MapRequest` says which of its runs count. */
export interface MapRecipe {
  kind: "map";
  decode: DecodeRecipe;
}

export type Recipe = DecodeRecipe | SurveyRecipe | ConvertRecipe | MapRecipe;

/** Scan a chunk as if a record started it. */
export interface ScanRequest {
  kind: "scan";
  /** The same for all chunks of one scan. */
  job: number;
  format: string;
  dialect: object;
  start: ScanStart;
  recipe?: Recipe;
  chunk: Uint8Array;
  /** Memory for the results. */
  spare?: ArrayBuffer;
}

export interface ScanReply {
  results: Outcome[];
  /** The unfinished record, with its line counted from the chunk's first. */
  rest: Scanner["rest"];
  layout?: Layout;
  /** The request's chunk, and the memory that holds the results, for reuse. */
  chunk: Uint8Array;
  spare: ArrayBuffer;
}

/** Run a module's function on columns: those sent, or those of the first steps of a chunk that the worker keeps. */
export interface MapRequest {
  kind: "map";
  module: string;
  input: { columns: unknown[] } | { kept: number; steps: number };
}

export interface MapReply {
  results: unknown[];
  /** What the function threw after those results. */
  thrown?: { value: unknown };
}

/** Forget the chunks that were kept for a scan, from the first to `upTo`. */
export interface ForgetRequest {
  kind: "forget";
  job: number;
  upTo: number;
}

export type Request = ScanRequest | MapRequest | ForgetRequest;

export type WorkerMessage =
  | { kind: "ready"; lock?: string }
  | { kind: "closing" }
  | { kind: "reply"; id: number; reply?: unknown };
