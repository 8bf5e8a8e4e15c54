// Web Workers, and Node's `worker_threads` made to look like them.

import { builtinModule } from "./builtin_module.ts";

interface NodePort {
  postMessage(message: unknown, transfer?: Transferable[]): void;
  on(event: string, listener: (value: never) => void): void;
}

interface WorkerThreads {
  Worker: new (url: URL, options: { execArgv: string[] }) => NodePort & { terminate(): Promise<number> };
  parentPort: NodePort | null;
}

/** What a pool uses of a worker. */
export interface Thread {
  postMessage(message: unknown, transfer: Transferable[]): void;
  addEventListener(type: string, listener: (event: MessageEvent & ErrorEvent) => void): void;
  terminate(): void;
}

/** A worker's side of the channel. */
export interface WorkerScope {
  post(message: unknown, transfer?: Transferable[]): void;
  onMessage(listener: (message: never) => void): void;
  /** The listener is called if the worker's own code ends it, which no event would tell. */
  beforeClose(listener: () => void): void;
}

export function hasWebWorkers(): boolean {
  return typeof Worker === "function";
}

export function hasThreads(): boolean {
  return hasWebWorkers() || !!builtinModule("worker_threads");
}

export function coreCount(): number {
  const os = () => builtinModule<{ availableParallelism(): number }>("os");
  return globalThis.navigator?.hardwareConcurrency ?? os()?.availableParallelism() ?? 2;
}

function startNodeThread(url: URL): Thread {
  const { Worker } = builtinModule<WorkerThreads>("worker_threads")!;
  // Not the flags of this process: some, such as --input-type, would stop a worker.
  const worker = new Worker(url, { execArgv: [] });
  return {
    postMessage: (message, transfer) => worker.postMessage(message, transfer),
    addEventListener(type, listener) {
      const eventOf = (data: unknown) => ({ data, message: (data as Error | undefined)?.message });
      worker.on(type === "close" ? "exit" : type, (data) => listener(eventOf(data) as MessageEvent & ErrorEvent));
    },
    terminate: () => void worker.terminate(),
  };
}

export function startThread(url: URL): Thread {
  return hasWebWorkers() ? new Worker(url, { type: "module" }) as Thread : startNodeThread(url);
}

interface WebScope {
  postMessage(message: unknown, transfer?: Transferable[]): void;
  onmessage: (event: MessageEvent) => void;
  close?: () => void;
}

function webScope(scope: WebScope): WorkerScope {
  return {
    post: (message, transfer) => scope.postMessage(message, transfer),
    onMessage(listener) {
      scope.onmessage = ({ data }) => listener(data as never);
    },
    beforeClose(listener) {
      const close = scope.close?.bind(scope);
      scope.close = () => {
        listener();
        close?.();
      };
    },
  };
}

/** Undefined unless this thread is a worker. */
export function workerScope(): WorkerScope | undefined {
  const scope = globalThis as unknown as WebScope;
  if (typeof scope.postMessage === "function") return "document" in globalThis ? undefined : webScope(scope);
  const port = builtinModule<WorkerThreads>("worker_threads")?.parentPort;
  if (!port) return undefined;
  return {
    post: (message, transfer) => port.postMessage(message, transfer),
    onMessage: (listener) => port.on("message", listener),
    beforeClose() {},
  };
}

let blobsAreCloned: boolean | undefined;

/** Whether a Blob is still one in the worker that it is sent to. */
export function canSendBlobs(): boolean {
  try {
    blobsAreCloned ??= structuredClone(new Blob([])) instanceof Blob;
  } catch {
    blobsAreCloned = false;
  }
  return blobsAreCloned;
}
