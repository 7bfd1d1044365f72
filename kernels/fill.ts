// Puts the printed parts of a shader into the places that its hand-written source leaves for them.

/** Replaces each comment `// fill: name` in `source` by `parts[name]`. */
export function fill(source: string, parts: Readonly<Record<string, string>>): string {
  return source.replace(/\/\/ fill: (\w+)/g, (_, name: string) => {
    if (!Object.hasOwn(parts, name)) throw new Error(`Nothing is given for the shader's place "${name}".`);
    return parts[name];
  });
}
