// The manual as data: its pages, their sections, and the anchors that GitHub gives those.

import { readdirSync, readFileSync } from 'node:fs';
import { root } from './command.js';

/** Paths from the package's folder. */
export const pages = readdirSync(`${root}docs`, { recursive: true })
  .filter((path) => path.endsWith('.md'))
  .map((path) => `docs/${path.replaceAll('\\', '/')}`)
  .sort();

export const textOf = (page) => readFileSync(root + page, 'utf8');

export const withoutCode = (text) => text.replace(/^```.*?^```/gms, '');

export function sectionsOf(page) {
  const [, ...sections] = withoutCode(textOf(page)).split(/^#+ /m);
  return sections.map((text) => {
    const [heading] = text.split('\n');
    const anchor = heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, '')
      .replaceAll(' ', '-');
    return { page, heading, anchor, text };
  });
}

/** The fenced blocks. A line that ends in a backslash is joined to the next. */
export const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].map(([, language, source]) => ({
    language,
    source: source.replaceAll('\\\n', ' '),
  }));

/** What follows `kalmont` in each line of a block that calls it. */
export const commandsOf = ({ language, source }) =>
  language === 'sh' ? (source.match(/(?<=^kalmont ).*/gm) ?? []) : [];
