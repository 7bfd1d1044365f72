// Functions of the parameters, with standard errors by the delta method.

import { gradient } from '../compiler/derivative.ts';
import { type Expr, evaluate, variable } from '../compiler/graph.ts';
import { expression } from '../compiler/parse.ts';
import { InputError } from '../errors.ts';
import { apply, transpose } from '../math/dense.ts';
import { dot } from '../math/vector.ts';
import type { Block } from '../model/block.ts';
import { within } from '../model/file/reader.ts';
import { covarianceRoot, type Estimate } from './maximise.ts';

export interface Derived {
  /** Null where the expression has no finite value. */
  readonly estimate: number | null;
  /** Null if it depends on a parameter that is on a boundary, or on none that was fitted. */
  readonly se: number | null;
}

type Sources = Readonly<Record<string, string>>;

export function readDerived({ parameters }: Block, sources: Sources): [string, Expr][] {
  if (typeof sources !== 'object' || Object.values(sources).some((source) => typeof source !== 'string')) {
    throw new InputError('derive must hold expressions by name, such as { ratio: "level.sd / noise.sd" }.');
  }
  const variables = Object.fromEntries(parameters.map(({ name }) => [name, variable(name)]));
  return Object.entries(sources).map(([name, source]) => [
    name,
    within(`derive.${name}`, () => expression(source, variables, 'parameter')),
  ]);
}

/** Reads the expressions at once, so that a slip in one does not wait for the fit. */
export function deltaMethod(structure: Block, sources: Sources): (found: Estimate) => Record<string, Derived> {
  const read = readDerived(structure, sources);
  const names = structure.parameters.map(({ name }) => name);
  return (found) => {
    const { theta, boundary, inert = [], infinite = [] } = found;
    const root = covarianceRoot(found);
    const entries = read.map(([name, expr]) => {
      const slopes = gradient(expr, names);
      const [estimate, ...values] = evaluate([expr, ...slopes], (other) => theta[names.indexOf(other)]);
      const touchesEdge = [...boundary, ...inert, ...infinite].some(
        (i) => slopes[i].op !== 'constant' || values[i] !== 0,
      );
      const spread = root && !touchesEdge ? apply(transpose(root), values) : [];
      const variance = dot(spread, spread);
      const se = variance > 0 && variance < Infinity ? Math.sqrt(variance) : null;
      return [name, Number.isFinite(estimate) ? { estimate, se } : { estimate: null, se: null }];
    });
    return Object.fromEntries(entries);
  };
}
