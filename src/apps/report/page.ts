// A report as elements of a document, and as one self-contained page. Text only ever becomes text nodes.

import type { Figure, Report } from './figure.ts';
import { coloursOf, plotOf } from './plot.ts';
import style from './style.css';

/** The lines of a table that still leaves room for a figure on the first screen. */
const LONG = 12;

type Make = (tag: string, className: string, ...children: (Node | string)[]) => HTMLElement;

const makerOf =
  (document: Document): Make =>
  (tag, className, ...children) => {
    const element = document.createElement(tag);
    if (className) element.className = className;
    element.append(...children);
    return element;
  };

/** Aligned columns become a table, and any other text stays as it is. */
function blockOf(text: string, make: Make): HTMLElement {
  const [header, ...body] = text.split('\n').map((line) => line.split(/ {2,}/));
  const fits = (row: string[]): boolean => row.length === header.length || row.length === 1;
  if (header.length < 2 || body.length === 0 || !body.every(fits)) {
    return make(/\S {2,}/.test(text) ? 'pre' : 'p', 'block', text);
  }
  const rowOf = (tag: string, cells: string[]): Node => make('tr', '', ...cells.map((cell) => make(tag, '', cell)));
  const rows = body.map((cells) => rowOf('td', cells));
  return make('div', 'block', make('table', '', make('thead', '', rowOf('th', header)), make('tbody', '', ...rows)));
}

function figureOf(figure: Figure, document: Document): HTMLElement {
  const make = makerOf(document);
  const colours = coloursOf(figure.layers);
  const keys = figure.layers.flatMap(({ kind, name }, i) => {
    const swatch = make('i', kind);
    swatch.setAttribute('style', `background: ${colours[i]}`);
    return name === undefined ? [] : [make('span', '', swatch, name), ' '];
  });
  return make(
    'figure',
    figure.half ? 'half' : '',
    make('figcaption', '', figure.title),
    make('div', 'legend', ...keys),
    plotOf(figure, document),
    make('p', '', figure.caption ?? ''),
  );
}

export function articleOf(report: Report, document: Document, heading: 'h1' | 'h2'): HTMLElement {
  const make = makerOf(document);
  const facts = Object.entries(report.provenance).flatMap(([name, fact]) => [
    make('dt', '', name),
    make('dd', '', fact),
  ]);
  const blocks = report.text.map((text) => blockOf(text, make));
  // The figures come before a long listing, and before whatever follows it.
  const listing = report.text.findIndex((text) => text.includes('…') || text.split('\n').length > LONG);
  const above = listing < 0 ? blocks.length : listing;
  return make(
    'article',
    '',
    make(heading, '', report.title),
    ...report.warnings.map((warning) => make('p', 'warning', warning)),
    ...blocks.slice(0, above),
    make('div', 'figures', ...report.figures.map((figure) => figureOf(figure, document))),
    ...blocks.slice(above),
    make('dl', 'provenance', ...facts),
  );
}

/** A page that needs nothing else, and may load and run nothing. */
export function htmlOf(report: Report, document: Document): string {
  const title = report.title.replace(/[&<]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${style}</style>
<body>${articleOf(report, document, 'h1').outerHTML}</body>
</html>
`;
}
