// A cache for what is costly to compile.

/** Keeps the `most` values that were last asked for. A value must depend on its key alone. */
export function recent<Value>(most: number): <Made extends Value>(key: string, make: () => Made) => Made {
  const kept = new Map<string, Value>();
  return <Made extends Value>(key: string, make: () => Made): Made => {
    const found = (kept.has(key) ? kept.get(key) : make()) as Made;
    kept.delete(key);
    kept.set(key, found);
    if (kept.size > most) kept.delete(kept.keys().next().value as string);
    return found;
  };
}
