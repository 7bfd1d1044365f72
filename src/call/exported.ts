// An operation as the library exports it.

/** The function `name` of a module, behind what all operations share. Both load on the first call. */
export function exported<Name extends string, Module extends Record<Name, (...args: never[]) => Promise<unknown>>>(
  name: Name,
  load: () => Promise<Module>,
): Module[Name] {
  const call = async (...args: unknown[]): Promise<unknown> => {
    const [{ invoke }, module] = await Promise.all([import('./invoke.ts'), load()]);
    return invoke(name, module[name] as never, args);
  };
  return Object.defineProperty(call, 'name', { value: name }) as never;
}
