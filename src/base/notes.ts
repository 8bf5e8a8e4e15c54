/** Something that the user should know. One that comes up again is told once, with its first line. */
export interface Note {
  text: string;
  line?: number;
}

export function addNote(notes: Note[], text: string, line?: number): void {
  if (!notes.some((note) => note.text === text)) notes.push({ text, line });
}

/** Tells each note once. */
export class NoteTeller {
  readonly #told = new Set<string>();
  readonly #tell?: (message: string) => void;

  constructor(tell?: (message: string) => void) {
    this.#tell = tell;
  }

  tell(text: string, line?: number): void {
    if (this.#told.has(text)) return;
    this.#told.add(text);
    this.#tell?.(line === undefined ? text : `line ${line}: ${text}`);
  }

  tellAll(notes: readonly Note[]): void {
    for (const { text, line } of notes) this.tell(text, line);
  }
}
