// A report as elements of a document, and as one self-contained page. Text only ever becomes text nodes.

import type { Figure, Report } from './figure.ts';
import { coloursOf, plotOf } from './plot.ts';
import style from './style.css';
import { folded, type Grid, piecesOf } from './tables.ts';

export interface Canvas {
  readonly document: Document;
  /**
   * The pixels across. Given those, a chart also answers the pointer. A page with no script cannot know them, so it
   * holds a wide and a narrow form of what would differ, and its style sheet shows one.
   */
  readonly width?: number;
}

const WIDTHS = { wide: 880, narrow: 350 };

/** The gap between two figures in a row, and the least width of each. Both are in the style sheet too. */
const COLUMNS = { gap: 24, least: 340 };

/** The lines of text that still leave room for a figure on the first screen. */
const LONG = 14;

type Make = (tag: string, className: string, ...children: (Node | string)[]) => HTMLElement;

const makerOf =
  (document: Document): Make =>
  (tag, className, ...children) => {
    const element = document.createElement(tag);
    if (className) element.className = className;
    element.append(...children);
    return element;
  };

const bothForms = (make: Make, draw: (width: number) => Node[]): Node[] =>
  Object.entries(WIDTHS).map(([name, width]) => make('div', name, ...draw(width)));

function tableOf([header, ...body]: Grid, make: Make): HTMLElement {
  // A long name may break after an underscore, or before a bracket.
  const breakable = (text: string): (Node | string)[] =>
    text.split(/(?<=_)|(?=[([])/).flatMap((part, k) => (k > 0 ? [make('wbr', ''), part] : [part]));
  const head = make('tr', '', ...header.map((text) => make(text ? 'th' : 'td', '', ...breakable(text))));
  const rows = body.map(([name, ...cells]) =>
    make('tr', '', make('td', '', ...breakable(name)), ...cells.map((text) => make('td', '', text))),
  );
  return make('table', '', make('thead', '', head), make('tbody', '', ...rows));
}

function blockOf(text: string, { document, width }: Canvas): HTMLElement {
  const make = makerOf(document);
  const pieces = piecesOf(text).flatMap((piece): Node[] => {
    if (typeof piece === 'string') return [make('p', '', piece)];
    const draw = (pixels: number): Node[] => folded(piece, pixels).map((part) => tableOf(part, make));
    if (width) return draw(width);
    return folded(piece, WIDTHS.narrow).length > 1 ? bothForms(make, draw) : draw(WIDTHS.wide);
  });
  return make('div', 'block', ...pieces);
}

function chartsOf(figure: Figure, { document, width }: Canvas): Node[] {
  if (!width) {
    // A half is so near the narrow width that one drawing serves both.
    if (figure.half) return [plotOf(figure, document, { width: 390 })];
    return bothForms(makerOf(document), (pixels) => [plotOf(figure, document, { width: pixels })]);
  }
  const half = (width - COLUMNS.gap) / 2;
  return [plotOf(figure, document, { width: figure.half && half >= COLUMNS.least ? half : width, tips: true })];
}

function figureOf(figure: Figure, canvas: Canvas): HTMLElement {
  const make = makerOf(canvas.document);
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
    ...chartsOf(figure, canvas),
    make('p', 'caption', figure.caption ?? ''),
  );
}

export const galleryOf = (figures: readonly Figure[], canvas: Canvas): HTMLElement =>
  makerOf(canvas.document)('div', 'figures', ...figures.map((figure) => figureOf(figure, canvas)));

export function articleOf(report: Report, canvas: Canvas, heading: 'h1' | 'h2'): HTMLElement {
  const make = makerOf(canvas.document);
  const facts = Object.entries(report.provenance).flatMap(([name, fact]) => [
    make('dt', '', name),
    make('dd', '', fact),
  ]);
  const blocks = report.text.map((text) => blockOf(text, canvas));
  // The figures come before a long listing, and before whatever follows it.
  let lines = 0;
  const listing = report.text.findIndex((text) => {
    lines += text.split('\n').length;
    return text.includes('…') || lines > LONG;
  });
  const above = report.figuresLead ? 0 : listing < 0 ? blocks.length : listing;
  return make(
    'article',
    '',
    make(heading, 'title', report.title),
    make('p', 'finding', report.finding),
    ...report.warnings.map((warning) => make('p', 'warning', warning)),
    ...blocks.slice(0, above),
    galleryOf(report.figures, canvas),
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
<body><main class="sheet">${articleOf(report, { document }, 'h1').outerHTML}</main></body>
</html>
`;
}
