// The library of holidays under Node. It is large, so it is read on first use; and at once, since `model` does not wait.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction } from 'node:vm';
import type Holidays from 'date-holidays';
import { InputError } from '../../errors.ts';

/** Its build as one script, if it is installed. The files that `require` would find fail on the Chinese calendar (3.39). */
export function holidayScript(): string | undefined {
  try {
    return join(dirname(createRequire(import.meta.url).resolve('date-holidays/package.json')), 'dist', 'umd.min.js');
  } catch {
    return undefined;
  }
}

let loaded: typeof Holidays | undefined;

export default function holidayRules(): typeof Holidays {
  if (loaded) return loaded;
  const filename = holidayScript();
  if (!filename) throw new InputError('holidays( ) needs the package date-holidays. Run: npm install date-holidays');
  const module = { exports: {} as { default: typeof Holidays } };
  compileFunction(readFileSync(filename, 'utf8'), ['module', 'exports', 'self'], { filename })(
    module,
    module.exports,
    {},
  );
  loaded = module.exports.default;
  return loaded;
}
