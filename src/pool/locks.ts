interface LockManager {
  request(name: string, options: { signal?: AbortSignal }, whileHeld: () => unknown): Promise<unknown>;
}

/** Web Locks, where there are any. No event says that a worker has ended, but a lock that it holds for life does. */
export function webLocks(): LockManager | undefined {
  return (globalThis.navigator as { locks?: LockManager } | undefined)?.locks;
}
