// What the library knows of the table of operations, which is too large for a browser to load: for each operation, the
// arguments, and the options with their rules. src/signatures.json is generated from the table.

import signatures from '../signatures.json';

/** When an option has no effect: without the option that it `needs`, or with the one under `unless`. */
export interface Rules {
  readonly kind?: string;
  readonly needs?: string;
  readonly unless?: string;
}

export interface Signature {
  readonly takes: string;
  readonly options: Readonly<Record<string, Rules>>;
}

/** Reads a line such as `model; steps params:kind=values level:needs=steps`. */
export function signatureOf(operation: string): Signature {
  const [takes, words] = (signatures as Record<string, string>)[operation].split('; ');
  const options = words.split(' ').map((word) => {
    const [name, ...rules] = word.split(':');
    return [name, Object.fromEntries(rules.map((rule) => rule.split('=')))];
  });
  return { takes, options: Object.fromEntries(options) };
}

/**
 * Each option that is given but would have no effect, with the rule that says so unless the call lacks it altogether.
 * The library warns of these, and the command refuses them.
 */
export function idleOptions(schema: Signature['options'], options: object): [name: string, broken: Rules][] {
  const given = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : [name]));
  return given.flatMap((name): [string, Rules][] => {
    if (!Object.hasOwn(schema, name)) return [[name, {}]];
    const { needs, unless } = schema[name];
    if (needs && !given.includes(needs)) return [[name, { needs }]];
    return unless && given.includes(unless) ? [[name, { unless }]] : [];
  });
}
