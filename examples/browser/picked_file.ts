/// <reference lib="dom" />
// How a file gets to the page, and how its bytes are read.

const CHUNK_BYTES = 1 << 20;

export interface Picking {
  onFile(file: File): void;
  /** Gets the reason why what was dropped cannot be read. */
  onRefusal(reason: string): void;
}

export function watchPicker(picker: HTMLInputElement, { onFile }: Picking): void {
  picker.addEventListener("change", () => {
    const [file] = picker.files!;
    // A picker that still holds the file reports no change when it is picked again.
    picker.value = "";
    if (file) onFile(file);
  });
}

export function watchDrops(zone: HTMLElement, { onFile, onRefusal }: Picking): void {
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.add("inviting");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("inviting"));
  document.addEventListener("drop", (event) => {
    zone.classList.remove("inviting");
    const items = [...event.dataTransfer?.items ?? []].filter(({ kind }) => kind === "file");
    if (items.length === 0) return;
    event.preventDefault();
    // A folder comes as a File too, which fails only when it is read.
    const folder = items.map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory);
    if (folder) onRefusal(`“${folder.name}” is a folder. Open it, and drop one of its files.`);
    else if (items.length > 1) onRefusal(`${items.length} files were dropped. Drop one at a time.`);
    else onFile(items[0].getAsFile()!);
  });
}

/** One pass over the file. `onProgress` gets the share that has been read. */
export async function* chunksOf(file: File, onProgress?: (share: number) => void): AsyncGenerator<Uint8Array> {
  for (let start = 0; start < file.size; start += CHUNK_BYTES) {
    const end = Math.min(start + CHUNK_BYTES, file.size);
    const buffer = await file.slice(start, end).arrayBuffer().catch(() => undefined);
    if (buffer?.byteLength !== end - start) {
      throw new Error("the file cannot be read; if it was changed or moved, choose it again");
    }
    onProgress?.(end / file.size);
    yield new Uint8Array(buffer);
  }
}
