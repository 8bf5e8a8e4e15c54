/// <reference lib="dom" />
import { convert, type Format, open, Pool } from "../../mod.ts";
import { element, tablesOf } from "./preview.ts";

const PREVIEW_ROWS = 12;

const byId = <Kind = HTMLElement>(id: string) => document.getElementById(id) as Kind;
const picker = byId<HTMLInputElement>("file");
const target = byId<HTMLSelectElement>("to");
const progress = byId<HTMLProgressElement>("progress");
const save = byId<HTMLAnchorElement>("save");

// The bundler moves the worker's script, so the pool is told where it is.
const pool = new Pool({ createWorker: () => new Worker(new URL("./worker.js", import.meta.url), { type: "module" }) });

let current: { file: File; job: AbortController } | undefined;

/** A source that can be read twice, so that types come from the whole file. It shows how far each pass is. */
function withProgress(file: File, doing: string, signal: AbortSignal): () => ReadableStream<Uint8Array> {
  return () => {
    let bytes = 0;
    return file.stream().pipeThrough(
      new TransformStream({
        transform(chunk, controller) {
          signal.throwIfAborted();
          progress.value = (bytes += chunk.length) / file.size;
          byId("status").textContent = `${doing} ${file.name}`;
          controller.enqueue(chunk);
        },
      }),
    );
  };
}

async function showPreview(file: File, signal: AbortSignal): Promise<void> {
  const reader = await open(withProgress(file, "Examining", signal), { fileName: file.name, pool, signal });
  const rows = [];
  try {
    for await (const row of reader) if (rows.push(row) === PREVIEW_ROWS) break;
  } finally {
    // The rows before a bad record are worth seeing too.
    if (!signal.aborted) {
      byId("guesses").replaceChildren(
        ...[`format: ${reader.format}`, ...reader.notes].map((note) => element("li", note)),
      );
      byId("rows").replaceChildren(...tablesOf(reader.schema, rows));
      byId("preview").hidden = false;
    }
  }
}

async function offerDownload(file: File, to: Format, signal: AbortSignal): Promise<void> {
  const guesses = byId("guesses");
  const shown = new Set(Array.from(guesses.children, (item) => item.textContent));
  const onNote = (note: string) => shown.has(note) || guesses.append(element("li", note));
  const source = withProgress(file, "Converting", signal);
  const chunks: BlobPart[] = [];
  // Not `new Response(stream).blob()`, which replaces a TableError with "Failed to fetch".
  await convert(source, { to, read: { fileName: file.name }, pool, signal, onNote }).pipeTo(
    new WritableStream({ write: (chunk) => void chunks.push(new Blob([chunk as BlobPart])) }),
  );
  signal.throwIfAborted();
  const blob = new Blob(chunks, { type: "application/octet-stream" });
  save.href = URL.createObjectURL(blob);
  save.download = `${file.name.replace(/\.[^.]*$/, "")}.${to}`;
  save.textContent = `Save ${save.download}`;
  save.hidden = false;
  progress.value = 1;
  byId("status").textContent = `Done: ${blob.size.toLocaleString("en")} bytes`;
}

async function load(file: File | undefined): Promise<void> {
  if (!file) return;
  current?.job.abort();
  current = { file, job: new AbortController() };
  const { signal } = current.job;
  URL.revokeObjectURL(save.href);
  save.hidden = byId("preview").hidden = true;
  byId("error").textContent = "";
  try {
    await showPreview(file, signal);
    await offerDownload(file, target.value as Format, signal);
  } catch (error) {
    if (signal.aborted) return;
    byId("status").textContent = "";
    byId("error").textContent = `${file.name}: ${(error as Error).message}`;
  }
}

picker.addEventListener("change", () => load(picker.files?.[0]));
target.addEventListener("change", () => load(current?.file));
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  load(event.dataTransfer?.files[0]);
});
