/**
 * The script that a pool's workers run. Give it to `createWorker` where a bundler moves files.
 *
 * @module
 */
import { messageOf } from "../base/wording.ts";
import { webLocks } from "./locks.ts";
import type { Request, WorkerMessage } from "./protocol.ts";
import { Service } from "./service.ts";

interface WorkerScope {
  postMessage(message: WorkerMessage, transfer?: Transferable[]): void;
  onmessage: (event: MessageEvent<{ id: number; request: Request }>) => void;
  close?: () => void;
}

const scope = globalThis as unknown as WorkerScope;
const service = new Service();

async function answer(id: number, request: Request): Promise<void> {
  if (request.kind === "forget") return service.forget(request);
  try {
    const [reply, transfer] = request.kind === "scan" ? service.scan(request, id) : [await service.map(request), []];
    scope.postMessage({ kind: "reply", id, reply }, transfer);
  } catch (error) {
    // Without a reply the calling thread scans the chunk itself, and so meets the error with its class intact.
    const thrown = { value: new Error(`pool.map: a result cannot be sent: ${messageOf(error)}`) };
    scope.postMessage({ kind: "reply", id, reply: request.kind === "map" ? { results: [], thrown } : undefined });
  }
}

if (typeof scope.postMessage === "function" && !("document" in globalThis)) {
  scope.onmessage = ({ data: { id, request } }) => answer(id, request);
  const close = scope.close?.bind(scope);
  const lock = `tabwire ${Math.random()}`;
  scope.close = () => (scope.postMessage({ kind: "closing" }), close?.());
  const holdLock = () => new Promise(() => scope.postMessage({ kind: "ready", lock }));
  (webLocks()?.request(lock, {}, holdLock) ?? Promise.reject()).catch(() => scope.postMessage({ kind: "ready" }));
}
