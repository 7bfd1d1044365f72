// The public surface: its record, its reference, its names and its examples.
// After adding to it, `npm run reference` renews the record, the reference and src/signatures.json.

import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { bootstrap, fit, forecast, InputError, loglik, model, simulate } from 'kalmont';
import { describe, expect, it } from 'vitest';
import { READING } from '../../src/api/options.ts';
import { operations } from '../../src/api/table.ts';
import { commandGroups } from '../../src/apps/cli/commands.ts';
import { flagsOf, usageOf } from '../../src/apps/cli/flags.ts';
import { program, root } from '../support/command.js';
import { referenceOf } from '../support/reference.js';

const read = (path) => readFileSync(root + path, 'utf8');

const { exports: subpaths } = JSON.parse(read('package.json'));
const entries = Object.fromEntries(
  Object.entries(subpaths)
    .filter(([, { types }]) => types)
    .map(([subpath, { types }]) => [
      `kalmont${subpath.slice(1)}`,
      types.replace(/^.\/dist\/types\/|\.d(?=\.ts$)/g, ''),
    ]),
);

const commands = Object.values(commandGroups).flat();
const nameOf = (one) => (one.usage ?? usageOf(one)).split(' ')[0];

/** An entry only lists names: `export { a, type B } from …`, or `export const c = exported('c', …)`. */
function exportsOf(path) {
  const text = read(path).replace(/\/\/.*/g, '');
  const lists = /export (type )?\{([^}]*)\} from '[^']+';/g;
  const calls = /export const (\w+) = (?:exported\(\s*'\1',|selecting\()[^;]*;/g;
  expect(
    text
      .replace(lists, '')
      .replace(calls, '')
      .replace(/^import .*/gm, '')
      .trim(),
    path,
  ).toBe('');
  const items = [...text.matchAll(lists)].flatMap(([, type = '', list]) =>
    list.split(',').flatMap((item) => (item.trim() ? [type + item.trim().replace(/\w+ as /, '')] : [])),
  );
  return [...items, ...[...text.matchAll(calls)].map(([, name]) => name)].sort();
}

const exported = Object.entries(entries).map(([subpath, path]) => ({ subpath, names: exportsOf(path) }));
const camel = (words) => words.replace(/^--(no-)?/, '').replace(/-(.)/g, (_, letter) => letter.toUpperCase());

const signatures = [...operations, { name: 'parseTable', takes: 'nothing', options: READING }];
const optionNames = [
  ...new Set([...signatures.flatMap(({ options }) => Object.keys(options)), 'signal', 'onProgress']),
];

it('has its signatures as recorded for the library, which does not load the table', async () => {
  const wordOf = ([name, { kind, needs, unless }]) =>
    [name, kind === 'values' && `kind=${kind}`, needs && `needs=${needs}`, unless && `unless=${unless}`]
      .filter(Boolean)
      .join(':');
  const lines = signatures.map(({ name, takes, options }) => [
    name,
    `${takes}; ${Object.entries(options).map(wordOf).join(' ')}`,
  ]);
  const text = `${JSON.stringify(Object.fromEntries(lines), null, 2)}\n`;
  await expect(text).toMatchFileSnapshot('../../src/signatures.json');
});

it('has a subpath for each folder of methods, and an entry in the table for each operation that is exported', () => {
  const folders = readdirSync(`${root}src/methods`).filter((name) => existsSync(`${root}src/methods/${name}/index.ts`));
  expect(folders.filter((name) => !subpaths[`./${name}`])).toEqual([]);
  const sources = ['src/api/verbs.ts', ...Object.values(entries)].map(read).join('');
  expect(sources.match(/(?<=exported\(\s*')\w+/g).sort()).toEqual(operations.map(({ name }) => name).sort());
});

it('is as recorded', async () => {
  const lines = [
    ...exported.flatMap(({ subpath, names }) => names.map((name) => `${subpath}: ${name}`)),
    ...commands.map((command) => {
      const outputs = ['--json', ...(command.rows ? ['--out'] : []), ...(command.serves ? [] : ['--report'])];
      return `kalmont ${usageOf(command)}: ${[...flagsOf(command).map(nameOf), ...outputs].sort().join(' ')}`;
    }),
    ...optionNames.map((name) => `option: ${name}`).sort(),
  ];
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('surface.txt');
});

it('is as recorded in the reference, which links each export to the page that explains it', async () => {
  await expect(referenceOf(exported), 'run npm run reference').toMatchFileSnapshot('../../docs/reference.md');
});

it('names each command after a function, and each flag after an option', () => {
  const functions = exported.flatMap(({ names }) => names);
  const computing = commands.filter(({ serves }) => !serves);
  expect(computing.map(nameOf).filter((name) => !functions.includes(camel(name)))).toEqual([]);
  const flags = new Set(computing.flatMap(flagsOf).map(nameOf));
  expect([...flags].filter((flag) => !optionNames.includes(camel(flag)))).toEqual(['--model', '--save']);
});

describe("a command's example", () => {
  const wordsOf = ({ example }) => example.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));

  // The built command is started anew for each, but in one process, which loads the library once.
  it('runs, and prints a table', () => {
    const calls = commands.filter(({ serves }) => !serves).map(wordsOf);
    const script = `for (const words of ${JSON.stringify(calls)}) {
      process.argv = ['node', 'kalmont', ...words];
      await import(${JSON.stringify(pathToFileURL(program))} + '?' + words[0]);
      console.log('\\f' + words[0], process.exitCode);
    }`;
    const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], {
      cwd: root,
      input: script,
      encoding: 'utf8',
    });
    expect(stdout.match(/(?<=\f).*/g), stderr).toEqual(calls.map(([name]) => `${name} 0`));
    expect(stdout).not.toMatch(/NaN|undefined|\[object/);
  });

  it.each(commands.filter(({ serves }) => serves))(
    'has only the flags of $name, which would serve for ever',
    (command) => {
      const [name, ...words] = wordsOf(command);
      expect(name).toBe(nameOf(command));
      expect(flagsOf(command).map(nameOf)).toEqual(
        expect.arrayContaining(words.filter((word) => word.startsWith('--'))),
      );
    },
  );
});

describe('a stray option', () => {
  const data = { y: [3, 1, 4, 1, 5, 9, 2, 6] };
  const level = model('y ~ level', data);

  it.each([
    [fit, { parms: {} }, /no option "parms". Did you mean "params"/],
    [forecast, { step: 24 }, /Did you mean "steps"/],
    [bootstrap, { Replicates: 10 }, /Did you mean "replicates"/],
    [fit, { family: 'poisson' }, /belongs to the model/],
    [fit, { rows: '1:5' }, /rows belongs to the model/],
    [fit, { fix: 'level.sd=0' }, /fix must be an object/],
    [fit, { signal: new AbortController() }, /must be an AbortSignal/],
    [loglik, { params: { 'level.sd': 1e-155, 'noise.sd': 1e-155 } }, /overflows/],
    [loglik, 7, /must be an object/],
  ])('is refused: %$', async (verb, options, message) => {
    const error = await verb(level, options).catch((caught) => caught);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  });

  it('is let through with a warning if another call has it, so that one object can serve several', async () => {
    const options = { params: { 'level.sd': 1, 'noise.sd': 2 }, steps: 3, seed: 2, replicates: undefined };
    const found = await loglik(level, options);
    expect(found.loglik).toBe((await loglik(level, { params: options.params })).loglik);
    expect(found.warnings).toEqual(['The option steps has no effect on loglik.']);
    const { warnings } = await simulate(level, { ...options, level: 0.9, device: 'cpu' });
    expect(warnings).toEqual(['The option level has no effect on simulate without reduce.']);
  });
});
