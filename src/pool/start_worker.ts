import { hasWebWorkers, startThread, type Thread } from "../host/workers.ts";
import type {} from "./lean_worker.ts"; // So that `deno cache` finds it.

/** Starts one of this package's own workers. */
export function startWorker(): Thread {
  const [, extension] = /\/pool\/start_worker\.([jt]s)$/.exec(import.meta.url) ?? [];
  // Bundlers would look for any file that a template in `new URL` could name.
  const leanWorker = `./lean_worker.${extension}`;
  if (extension) return startThread(new URL(leanWorker, import.meta.url));
  if (!hasWebWorkers()) return startThread(new URL(BESIDE_BUNDLE, import.meta.url));
  // Vite and webpack find a worker by exactly this form.
  return new Worker(new URL("./tabwire_worker.ts", import.meta.url), { type: "module" }) as Thread;
}

const BESIDE_BUNDLE = "./tabwire_worker.js";
