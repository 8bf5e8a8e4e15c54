import { hasWebWorkers, startThread, type Thread } from "../host/workers.ts";
import type {} from "./lean_worker.ts"; // So that `deno cache` finds it.

/** This file's extension, unless it is part of a bundle. */
function ownExtension(): string | undefined {
  // webpack gives each module the URL that it had before it was bundled.
  if ((import.meta as { webpack?: number }).webpack) return undefined;
  return /\/pool\/start_worker\.([jt]s)$/.exec(import.meta.url)?.[1];
}

/** Starts one of this package's own workers. */
export function startWorker(): Thread {
  const extension = ownExtension();
  if (!extension && hasWebWorkers()) {
    // Vite and webpack find a worker by exactly this form.
    return new Worker(new URL("./tabwire_worker.ts", import.meta.url), { type: "module" }) as Thread;
  }
  // Bundlers must not follow this URL, so it is not written in their form.
  const base = import.meta.url;
  return startThread(new URL(extension ? `./lean_worker.${extension}` : "./tabwire_worker.js", base));
}
