// What the examples share: their data, and the comparison of a published figure with ours.

import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readTable } from 'kalmont/node';

/** A table from the package's data, or else from the reference folder. Without that, the example ends as skipped. */
export function data(file) {
  const places = [`../../data/${file}`, `../../../shared/data/${file}`];
  const path = places.map((place) => fileURLToPath(new URL(place, import.meta.url))).find(existsSync);
  if (path) return readTable(path);
  console.log(`Skipped: the rest of this example needs ../shared/data/${file}.`);
  process.exit();
}

const shown = (value) => ` ${typeof value === 'number' ? Number(value.toPrecision(8)) : value}`.padStart(15);

let headed = false;

function line(label, wanted, ours, verdict) {
  if (!headed) console.log(`${''.padEnd(60)}${shown('expected')}${shown('ours')}`);
  headed = true;
  console.log(`${label.padEnd(60)}${shown(wanted)}${shown(ours)}  ${verdict}`);
}

/** Prints one line, and makes the example fail unless the claim `holds`. */
export function check(label, wanted, ours, holds) {
  line(label, wanted, ours, holds ? 'ok' : 'FAILED');
  if (!holds) process.exitCode = 1;
}

/** A published figure that we do not reproduce. The run counts it, and docs/methods/papers.md must say why. */
export const notMatched = (label, published, ours) => line(label, published, ours, 'NOT MATCHED');

/** Ours must be within `tolerance` of the expected figure: the document's, a peer's or an exact one. */
export const compare = (label, published, ours, tolerance) =>
  check(label, published, ours, typeof ours === 'number' && Math.abs(ours - published) <= tolerance);
