// Several pieces of work under way at once, with their results in order.

/**
 * Yields `make(i)` for i from `first` up to `end`, with `ahead()` of them started. When it ends early, it tells the
 * rest to stop and waits for them.
 */
export async function* inOrder<Value>(
  first: number,
  end: number,
  ahead: () => number,
  make: (i: number, stop: AbortSignal) => Promise<Value>,
): AsyncGenerator<Value> {
  const pending: Promise<Value>[] = [];
  const stop = new AbortController();
  try {
    for (let next = first; next < end || pending.length > 0; pending.shift()) {
      while (next < end && pending.length < ahead()) {
        const value = make(next++, stop.signal);
        // Its failure is seen when its turn comes.
        value.catch(() => undefined);
        pending.push(value);
      }
      yield await pending[0];
    }
  } finally {
    stop.abort();
    await Promise.allSettled(pending);
  }
}
