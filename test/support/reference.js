// The text of docs/reference.md, from the table of operations. `npm run reference` writes it.

import { ANY_MODEL, AVERAGING, DRAWING, FAMILY, GAUSSIAN_MODEL, READING, SELECTION } from '../../src/api/options.ts';
import { groups } from '../../src/api/table.ts';
import { commandGroups } from '../../src/apps/cli/commands.ts';
import { flagsOf, hyphenated, usageOf } from '../../src/apps/cli/flags.ts';
import { pages, sectionsOf } from './manual.js';

const INTRODUCTION = `# Reference

<!-- Generated from the table of operations by \`npm run reference\`. Do not edit. -->

Every command, option and export. A flag is its option with hyphens: \`--max-order\` is \`maxOrder\` in the library. A flag that
takes a list may be repeated. \`kalmont COMMAND --help\` has an example of each command.

Commands also take \`--json\`, and where they apply [\`--out\` and \`--report\`](reference/files.md). \`--model FILE.json\` stands for
a formula. Functions also take \`signal\`, an \`AbortSignal\`, and \`onProgress\`, a function of \`{ stage, done, total }\`.`;

const { family, trials, seed, device, queue, params, fix, ...likelihood } = ANY_MODEL;

/** Options that many operations have, under the heading that lists them. An operation gets the first sets that it has whole. */
const SETS = {
  Family: FAMILY,
  Fitting: { params, fix, ...likelihood },
  Gaussian: GAUSSIAN_MODEL,
  Drawing: DRAWING,
  Averaging: AVERAGING,
};

const ARGUMENTS = {
  model: 'model, ',
  models: 'models, ',
  table: 'table, ',
  'formula and table': 'formula, table, ',
  nothing: '',
};

const code = (text) => `\`${text}\``;
const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;
const same = (one, other) => one?.help === other?.help;

const sections = pages.filter((page) => /^docs\/(reference|methods)\//.test(page)).flatMap(sectionsOf);

/** Where an export is explained: the section whose heading names it, or else the first that shows a call of it. */
function linkTo(name, text = code(name)) {
  const section =
    sections.find(({ heading }) => heading.includes(code(name))) ??
    sections.find(({ text }) => text.includes(`\`${name}(`)) ??
    sections.find(({ text }) => /^[A-Z]/.test(name) && text.includes(code(name)));
  if (!section) throw new Error(`No page of docs/reference or docs/methods explains ${name}.`);
  return `[${text}](${section.page.replace('docs/', '')}#${section.anchor})`;
}

/** An option is `bare` if it is a command's argument, or its operation has no command. */
const flagOf = (name, { flag, bare }) =>
  flag === 'none' || bare ? name : `--${flag === 'negated' ? 'no-' : ''}${hyphenated(name)}`;

function lineOf([name, option]) {
  const { help, placeholder, required, needs, unless, flag } = option;
  const rules = [
    required && 'required',
    needs && `needs --${hyphenated(needs)}`,
    unless && `not with --${hyphenated(unless)}`,
    flag === 'none' && 'library only',
  ];
  const usage = `${flagOf(name, option)} ${placeholder}`.trim();
  return `- ${code(usage)}: ${[help, ...rules].filter(Boolean).join('; ')}`;
}

const listOf = (schema) => Object.entries(schema).map(lineOf).join('\n');

/** `command` is the operation itself, or the one that it is a variant of. `earlier` has the anchor of each line that is listed. */
function entryOf(operation, command, earlier) {
  const { name, takes, summary, example, options, state, save } = operation;
  const sets = [];
  const shared = { ...SELECTION };
  for (const [title, set] of Object.entries(SETS)) {
    if (!Object.keys(set).every((key) => key in options && !(key in shared))) continue;
    if (Object.keys(set).filter((key) => same(options[key], set[key])).length <= Object.keys(set).length / 2) continue;
    sets.push(`[${title.toLowerCase()}](#${title.toLowerCase()})`);
    Object.assign(shared, set);
  }
  const own = Object.entries(options)
    .filter(([key, option]) => !same(option, shared[key]))
    .map(([key, option]) => [key, command.example && key !== command.argument ? option : { ...option, bare: true }]);
  const isNew = (entry) => !earlier.has(lineOf(entry));
  const lines = own.filter(isNew).map(lineOf);
  const again = own
    .filter((entry) => !isNew(entry))
    .map((entry) => `[${code(flagOf(...entry))}](#${earlier.get(lineOf(entry))})`);
  for (const line of lines) earlier.set(line, name.toLowerCase());
  if (save || state)
    lines.push(`- \`--save FILE.json\`: ${flagsOf(operation).find((one) => one.name === 'save').help}`);
  const inputs = state === 'moves' ? 'state, table, ' : ARGUMENTS[takes];
  const calls = [linkTo(name, code(`${name}(${inputs}options)`)), example && code(`kalmont ${usageOf(operation)}`)];
  const notes = [
    `${calls.filter(Boolean).join(', or ')}.`,
    sentence(summary),
    sets.length > 0 && `Shared options: ${sets.join(', ')}.`,
    again.length > 0 && `Also ${again.join(', ')}.`,
  ];
  return [`### ${name}`, notes.filter(Boolean).join(' '), lines.join('\n')];
}

const serverOf = (command) => [
  `### ${command.name}`,
  `${code(`kalmont ${command.name}`)}. ${sentence(command.summary)}`,
  listOf(command.options),
];

function exportsOf({ subpath, names }) {
  const values = names.filter((name) => !name.startsWith('type ')).map((name) => linkTo(name));
  const types = names.filter((name) => name.startsWith('type ')).map((name) => code(name.slice(5)));
  return `| ${code(subpath)} | ${values.join(', ')} | ${types.join(', ')} |`;
}

/** `exported` has the `names` of each `subpath`. */
export function referenceOf(exported) {
  const earlier = new Map();
  const servers = Object.values(commandGroups)
    .flat()
    .filter(({ serves }) => serves);
  const blocks = [
    INTRODUCTION,
    '## Shared options',
    ['### Reading', 'Every command that reads [a file](reference/data.md) has these.', listOf(READING)],
    ['### Rows', 'So has `model`, and every call on a table.', listOf(SELECTION)],
    Object.entries(SETS).map(([title, set]) => [`### ${title}`, listOf(set)]),
    Object.entries(groups).map(([title, members]) => [
      `## ${title}`,
      members.map((command) =>
        [command, ...Object.values(command.variants ?? {})].map((one) => entryOf(one, command, earlier)),
      ),
    ]),
    ['## Servers', servers.map(serverOf)],
    '## Exports',
    ['| From | Functions and classes | Types |', '| --- | --- | --- |', ...exported.map(exportsOf)].join('\n'),
  ];
  return `${blocks.flat(Number.POSITIVE_INFINITY).filter(Boolean).join('\n\n')}\n`;
}
