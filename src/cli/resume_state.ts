import { readFileSync } from "node:fs";
import { version as release } from "../base/version.ts";
import type { Journal } from "../convert/journal.ts";
import { disk, statusOf, storeFile } from "./disk.ts";
import { about } from "./failure.ts";
import type { SkipCounts } from "./invocation.ts";
import type { SinkState } from "./sink.ts";
import { fromStoredJson, toStoredJson } from "./stored_json.ts";
import type { WorkFolder } from "./work_folder.ts";

/** It sorts before the files that it describes, and so is removed before them. */
export const STATE_FILE = "checkpoint.json";
const VERSION = 1;
const USUAL_INTERVAL_MS = 500;
/** Saving takes at most this share of the time, however slow the disk. */
const MOST_SAVING_SHARE = 0.1;

/** What must be the same for a job to go on, each as a text. */
export interface JobIdentity {
  "an input": string;
  "a flag": string;
  "the output": string;
}

/** How far the command has come. */
export interface JobProgress {
  /** It names the job's unfinished files. */
  token: string;
  output?: SinkState;
  rejects?: SinkState;
  skipped: SkipCounts;
  /** Where inputs become a table each: how many are done, and the tables' names. */
  inputsDone: number;
  takenNames: Set<string>;
  /** Whether the files are whole, and only have to be put in place. */
  isComplete: boolean;
}

interface Stored {
  version: number;
  release: string;
  identity: JobIdentity;
  progress: JobProgress;
  values: Map<string, unknown>;
}

/** The state of `--resume`, in the output's work folder. */
export class ResumeState implements Journal {
  /** How far an earlier run came. */
  earlier?: JobProgress;
  /** Asked at each save. */
  progress?: () => JobProgress;
  /** Whether there is a state on disk that belongs to this job. */
  isSaved = false;
  readonly #folder: WorkFolder;
  readonly #identity: JobIdentity;
  readonly #interval?: number;
  #values = new Map<string, unknown>();
  #dueAt: number;

  /** `interval` is the time between two saves, in milliseconds. */
  constructor(folder: WorkFolder, identity: JobIdentity, interval?: number) {
    this.#folder = folder;
    this.#identity = identity;
    this.#interval = interval;
    this.#dueAt = performance.now() + (interval ?? USUAL_INTERVAL_MS);
  }

  /** Takes up the state that is there. If that is of no use, it says why. */
  load(hasFilesOf: (progress: JobProgress) => boolean): string | undefined {
    const path = this.#folder.file(STATE_FILE);
    if (!statusOf(path)) return undefined;
    const stored = fromStoredJson<Stored>(about(path, () => readFileSync(path)));
    if (stored && (stored.version !== VERSION || stored.release !== release)) {
      return "its state is from another release";
    }
    if (!stored?.progress || !stored.identity || !(stored.values instanceof Map)) return "its state is damaged";
    for (const [part, text] of Object.entries(this.#identity)) {
      if (stored.identity[part as keyof JobIdentity] !== text) return `${part} has changed`;
    }
    if (!hasFilesOf(stored.progress)) return "its unfinished files are gone";
    this.earlier = stored.progress;
    this.#values = stored.values;
    this.isSaved = true;
  }

  get isDue(): boolean {
    return performance.now() >= this.#dueAt;
  }

  get<Value>(key: string): Value | undefined {
    return this.#values.get(key) as Value | undefined;
  }

  set(key: string, value: unknown): void {
    if (value === undefined) this.#values.delete(key);
    else this.#values.set(key, value);
  }

  /** Forgets the values, as after an input that is done. */
  clear(): void {
    this.#values.clear();
  }

  /** Takes the state off the disk, until the next `save`. */
  withdraw(): void {
    about(this.#folder.target, () => disk.remove(this.#folder.file(STATE_FILE)));
    this.isSaved = false;
  }

  save(): void {
    const started = performance.now();
    const stored: Stored = {
      version: VERSION,
      release,
      identity: this.#identity,
      progress: this.progress!(),
      values: this.#values,
    };
    this.#folder.checkLock();
    about(this.#folder.target, () => storeFile(this.#folder.file(STATE_FILE), toStoredJson(stored)));
    this.isSaved = true;
    const now = performance.now();
    this.#dueAt = now + (this.#interval ?? Math.max(USUAL_INTERVAL_MS, (now - started) / MOST_SAVING_SHARE));
  }
}
