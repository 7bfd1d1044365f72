// A table of numbers for a shader: each row padded to whole vectors, in a uniform buffer where it fits.

import { type Dense, rowOf } from '../src/math/dense.ts';
import type { Commands } from '../src/runtime/gpu.ts';

/** The largest uniform buffer that every adapter has, in vectors. */
const UNIFORM_VECTORS = 1024;

const vectors = ({ cols }: Dense): number => Math.max(1, Math.ceil(cols / 4));

const isUniform = (table: Dense): boolean => table.rows * vectors(table) <= UNIFORM_VECTORS;

export function declared(binding: number, name: string, table: Dense): string {
  const type = isUniform(table)
    ? `<uniform> ${name}: array<vec4f, ${UNIFORM_VECTORS}>`
    : `<storage, read> ${name}: array<vec4f>`;
  return `@group(0) @binding(${binding}) var${type};`;
}

/** The source text of column j in the row whose index is the text `row`. */
export const cell = (name: string, table: Dense, row: string, j: number): string =>
  `${name}[${row} * ${vectors(table)}u + ${j >> 2}u].${'xyzw'[j % 4]}`;

/** The binding of `count` rows from `first` on. */
export function upload(commands: Commands, table: Dense, first = 0, count = table.rows): GPUBufferBinding {
  const width = 4 * vectors(table);
  const contents = new Float32Array(width * count);
  for (let i = 0; i < count; i++) contents.set(rowOf(table, first + i), width * i);
  return isUniform(table)
    ? commands.shelved('uniform', contents, 16 * UNIFORM_VECTORS)
    : commands.shelved('storage', contents);
}
