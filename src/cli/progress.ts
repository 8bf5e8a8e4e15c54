import { STDERR } from "./descriptors.ts";
import { columnsOf, setStatus } from "./terminal.ts";

const INTERVAL_MS = 100;

function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0);
}

function clock(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${`${Math.floor(seconds % 60)}`.padStart(2, "0")}`;
}

/** A bar for each pass over an input. A pass that is over in a moment shows none. */
export class Progress {
  readonly #size?: number;
  #passes = 0;
  #isCounted = false;
  #started = 0;
  #shown = 0;

  /** The size of a pipe is not known. */
  constructor(size?: number) {
    this.#size = size;
  }

  startPass(): void {
    this.#started = this.#shown = performance.now();
    this.#isCounted = false;
  }

  update(done: number): void {
    const now = performance.now();
    const size = this.#size;
    if (now - this.#shown < INTERVAL_MS) return;
    if (!this.#isCounted) this.#passes++;
    this.#shown = now;
    this.#isCounted = true;
    const rate = done / (now - this.#started) * 1000;
    const columns = columnsOf(STDERR) - 1;
    let text = `${megabytes(done)} MB, ${megabytes(rate)} MB/s`;
    if (size) {
      const share = Math.min(done / size, 1);
      const pass = this.#passes > 1 ? `, pass ${this.#passes}` : "";
      const length = Math.max(Math.min(columns - 50, 30), 0);
      const bar = "█".repeat(Math.round(share * length)).padEnd(length, "░");
      text = `${bar} ${Math.floor(share * 100)}%, ${text}, ${clock(Math.ceil((size - done) / rate))} left${pass}`;
    }
    setStatus(text.slice(0, columns));
  }
}
