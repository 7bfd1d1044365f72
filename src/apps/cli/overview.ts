// What `kalmont --help` shows: the commands that most people need, and then the names of the rest, on one screen.

import { description } from '../../../package.json';
import { commandGroups } from './commands.ts';
import { hyphenated } from './flags.ts';

const FIRST = ['forecast', 'fit', 'smooth', 'posterior', 'backtest', 'compare', 'impact', 'web'];

const EXAMPLES = [
  'forecast data/air-passengers.csv "passengers_thousands ~ auto"',
  'fit data/nile.csv "flow ~ level" --report nile.html',
];

/** Indented lines, with the texts in one column. */
function aligned(rows: readonly (readonly [label: string, text: string])[]): string {
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows.map(([label, text]) => `  ${label.padEnd(width)}  ${text}`).join('\n');
}

export function overview(): string {
  const first = Object.values(commandGroups)
    .flat()
    .filter(({ name }) => FIRST.includes(name))
    .sort((a, b) => FIRST.indexOf(a.name) - FIRST.indexOf(b.name));
  const rest = Object.entries(commandGroups).flatMap(([group, members]) => {
    const names = members.filter((command) => !first.includes(command)).map(({ name }) => hyphenated(name));
    return names.length > 0 ? [[group, names.join(', ')] as const] : [];
  });
  const blocks = [
    'Usage: kalmont COMMAND FILE "FORMULA" [flags]',
    description,
    `Start with:\n${aligned(first.map(({ name, summary }) => [hyphenated(name), summary]))}`,
    `Examples:\n${EXAMPLES.map((example) => `  kalmont ${example}`).join('\n')}`,
    `Other commands:\n${aligned(rest)}`,
    '"kalmont COMMAND --help" has its flags and an example. "kalmont --version" gives the version.',
  ];
  return `${blocks.join('\n\n')}\n`;
}
