// Writes the functions and the help of the Python and R packages from the table of operations.
// With --check it writes nothing, and fails if any of them is out of date.

import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const COMMAND = 'npm run clients';
const NOTICE = `Generated from the table of operations by \`${COMMAND}\`. Do not edit.`;

/** An entry imports its work when it is run, which none is here. */
const withoutWork = {
  name: 'without work',
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ kind }) => (kind === 'dynamic-import' ? { external: true } : undefined)),
};
const contents = `export { methods } from './src/apps/rpc/catalogue.ts';
  export { PROTOCOL } from './src/apps/rpc/messages.ts';`;
const { outputFiles } = await build({
  stdin: { contents, resolveDir: '.' },
  bundle: true,
  format: 'esm',
  platform: 'node',
  plugins: [withoutWork],
  loader: { '.wgsl': 'empty' },
  write: false,
});
const { methods, PROTOCOL } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each kind of option as a type of Python's, and in R's words. Any other kind passes as it is given. */
const KINDS = {
  switch: ['bool', 'TRUE or FALSE'],
  number: ['float', 'A number'],
  numbers: ['ArrayLike', 'Numbers'],
  matrix: ['ArrayLike', 'A number or a matrix'],
  matrices: ['ArrayLike', 'Numbers, or a list of matrices'],
  text: ['Text', 'Text'],
  'number or text': ['float | Text', 'A number or text'],
  texts: ['Sequence[str]', 'A character vector'],
  phrases: ['Sequence[str]', 'A character vector'],
  columns: ['Sequence[str]', 'Names of columns'],
  sets: ['Sequence[Sequence[str]]', 'A list of character vectors'],
  values: ['Mapping[str, Any] | str', 'Values by name'],
  expressions: ['Mapping[str, str] | str', 'Texts by name'],
  sums: ['Mapping[str, Sequence[str]]', 'A named list of character vectors'],
  table: ['Data', 'A data frame or a path'],
  checkpoint: ['Path', 'A path'],
  model: ['Model', 'A formula'],
};
const kindOf = ({ kind }) => KINDS[kind] ?? ['Any', 'A value'];

const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/** An option's help, with its name in place of the letter that stands for its value, and options in place of flags. */
function helpOf(name, { help, placeholder, required, needs, unless }) {
  const rules = [required && 'required', needs && `needs ${snake(needs)}`, unless && `not with ${snake(unless)}`];
  const own = /^[A-Z]$/.test(placeholder) ? help.replace(new RegExp(`\\b${placeholder}\\b`, 'g'), snake(name)) : help;
  const text = [own, ...rules].filter(Boolean).join('; ');
  return text.replace(/--([a-z][a-z-]*)/g, (_, flag) => flag.replaceAll('-', '_')).replace(/ (to|in) the JSON/, '');
}

/** Words in lines of at most `width`, which start with `first` and then with `indent`. */
function wrap(words, width, first, indent) {
  const lines = [];
  for (const word of words) {
    if (lines.length > 0 && lines.at(-1).length + word.length < width) lines[lines.length - 1] += ` ${word}`;
    else lines.push((lines.length > 0 ? indent : first) + word);
  }
  return lines.join('\n');
}

const withCommas = (items) => items.map((item, i) => (i < items.length - 1 ? `${item},` : item));

const functions = [...methods.values()].map(({ operation, inputs, options }) => ({
  method: operation.name,
  name: snake(operation.name),
  summary: capitalised(operation.summary),
  several: operation.takes === 'models',
  inputs,
  options: Object.entries(options).map(([name, option]) => ({
    ...option,
    name: snake(name),
    help: helpOf(name, option),
  })),
}));

const tablesOf = ({ options }) => options.filter(({ kind }) => kind === 'table').map(({ name }) => `"${name}"`);

const PYTHON_KEYWORDS =
  'and as break class continue from global if import in is lambda or pass raise return with yield';
const pythonName = (name) => (PYTHON_KEYWORDS.split(' ').includes(name) ? `${name}_` : name);

function pythonOf(entry) {
  const { method, name, summary, several, inputs, options } = entry;
  const hasModel = inputs.includes('model');
  const parameters = [
    ...(hasModel ? [`model: ${several ? 'Sequence[Model]' : 'Model'}`] : []),
    ...(inputs.includes('data') ? [hasModel ? 'data: Data = None' : 'data: Data'] : []),
    '*',
    ...options.map((option) => `${pythonName(option.name)}: ${kindOf(option)[0]} | None = None`),
    'on_progress: OnProgress | None = None',
  ];
  const model = 'a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default';
  const items = [
    ...(hasModel ? [['model', several ? 'a list of formulas or model files' : model]] : []),
    ...(inputs.includes('data') ? [['data', "a pandas or Polars frame or series, an array, or a file's path"]] : []),
    ...options.map((option) => [pythonName(option.name), option.help]),
    ['on_progress', 'a function of (stage, done, total), in place of the line of progress'],
  ];
  const escaped = (text) => text.replaceAll('\\', '\\\\').split(' ');
  const tables = tablesOf(entry);
  return `def ${name}(
${wrap(withCommas(parameters), 120, '    ', '    ')}
) -> Result:
${wrap(escaped(`${summary}.`), 120, '    """', '    ')}

    Args:
${items.map(([key, help]) => wrap(escaped(`${key}: ${help}`), 120, ' '.repeat(8), ' '.repeat(12))).join('\n')}
    """
    return call("${method}", locals()${tables.length > 0 ? `, tables=[${tables.join(', ')}]` : ''})
`;
}

const python = `# ${NOTICE}
# fmt: off

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ._call import Data, Model, Path, Text, call
from ._results import Result
from ._server import OnProgress

__all__ = [
${wrap(withCommas(functions.map(({ name }) => `"${name}"`)), 120, '    ', '    ')}
]


${functions.map(pythonOf).join('\n\n')}`;

/** Options follow the dots, so that none is matched by a part of its name. */
const formalsOf = ({ inputs, options }) =>
  withCommas([
    ...inputs.map((input, i) => (i > 0 ? `${input} = NULL` : input)),
    '...',
    ...options.map(({ name }) => `${name} = NULL`),
    'on_progress = NULL',
  ]);

function rOf(entry) {
  const tables = tablesOf(entry);
  return `${wrap(formalsOf(entry), 116, `${entry.name} <- function(`, '    ')}) {
  perform("${entry.name}"${tables.length > 0 ? `, tables = c(${tables.join(', ')})` : ''})
}
`;
}

function rdOf(entry) {
  const { name, summary, several, inputs, options } = entry;
  const escaped = (text) => text.replace(/[\\%{}]/g, '\\$&');
  const usual = 'As for \\code{\\link{kalmont}}.';
  const items = [
    ...inputs.map((input) => [input, several && input === 'model' ? 'A list of formulas or model files.' : usual]),
    ['...', 'Not used: options are given by their full names.'],
    ...options.map((option) => [option.name, escaped(`${kindOf(option)[1]}: ${option.help}.`)]),
    ['on_progress', 'A function of \\code{(stage, done, total)}, in place of the line of progress.'],
  ];
  return `% ${NOTICE}
\\name{${name}}
\\alias{${name}}
\\title{${escaped(summary)}}
\\description{${escaped(summary)}.}
\\usage{
${wrap(formalsOf(entry), 88, `${name}(`, '  ')})
}
\\arguments{
${items.map(([key, help]) => `\\item{${key}}{${help}}`).join('\n')}
}
\\value{A list with the keys of the manual, which has the methods of \\code{\\link{kalmont}}.}
`;
}

const GENERICS = 'as.data.frame plot print summary stats::coef stats::logLik stats::nobs stats::predict stats::vcov';

const namespace = [
  `# ${NOTICE}`,
  ...['kalmont', ...functions.map(({ name }) => name)].map((name) => `export(${name})`),
  ...[...GENERICS.split(' '), 'posterior::as_draws'].map((generic) => `S3method(${generic}, kalmont)`),
  'S3method(print, summary.kalmont)',
];

const files = new Map([
  ['clients/python/src/kalmont/_operations.py', python],
  ['clients/python/src/kalmont/_version.py', `# ${NOTICE}\n\nVERSION = "${version}"\nPROTOCOL = ${PROTOCOL}\n`],
  ['clients/r/DESCRIPTION', readFileSync('clients/r/DESCRIPTION', 'utf8').replace(/(?<=^Version: ).*/m, version)],
  ['clients/r/NAMESPACE', `${namespace.join('\n')}\n`],
  ['clients/r/R/operations.R', [`# ${NOTICE}\n\nPROTOCOL <- ${PROTOCOL}L\n`, ...functions.map(rOf)].join('\n')],
  ...functions.map((entry) => [`clients/r/man/${entry.name}.Rd`, rdOf(entry)]),
]);

const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);
const pages = readdirSync('clients/r/man').map((page) => `clients/r/man/${page}`);
const obsolete = pages.filter((path) => !files.has(path) && read(path).includes(NOTICE));
const stale = [...files.keys()].filter((path) => read(path) !== files.get(path));

if (!process.argv.includes('--check')) {
  for (const path of obsolete) rmSync(path);
  for (const path of stale) writeFileSync(path, files.get(path));
} else if (stale.length + obsolete.length > 0) {
  console.error(
    `These are out of date. Run \`${COMMAND}\`, and commit them:\n  ${[...stale, ...obsolete].join('\n  ')}`,
  );
  process.exitCode = 1;
}
