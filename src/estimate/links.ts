// The parameters that link the shocks of two series, and the signs that an estimate does not determine them.

import { substitute, variablesOf } from '../compiler/graph.ts';
import { diagonalOf } from '../math/dense.ts';
import { type Block, type MatrixName, SHAPES } from '../model/block.ts';
import type { Params } from '../model/parameters.ts';
import type { Estimate } from './maximise.ts';

/** A correlation or a loading: it links the shocks of two series. */
export const isLink = (name: string): boolean => /\.(cor|loading)(\[|$)/.test(name);

/** The links that have no effect at the values `given`, as those of a shock whose sd is 0 have none. */
export function idleLinks(structure: Block, given: Params): string[] {
  const open = structure.parameters
    .map(({ name }) => name)
    .filter((name) => isLink(name) && !Object.hasOwn(given, name));
  if (open.length === 0) return [];
  const values = Object.keys(SHAPES).flatMap((name) => structure[name as MatrixName].map(({ value }) => value));
  const all = [...values, ...structure.densities.map(({ logDensity }) => logDensity)];
  const used = new Set(variablesOf(substitute(all, (name) => (Object.hasOwn(given, name) ? given[name] : undefined))));
  return open.filter((name) => !used.has(name));
}

/** A link's coordinate is inert where a covariance has lost rank. That is a boundary, and no fault of the model. */
export function withLinksOnBoundary({ parameters }: Block, found: Estimate): Estimate {
  const links = found.inert?.filter((i) => isLink(parameters[i].name)) ?? [];
  return { ...found, boundary: [...found.boundary, ...links], inert: found.inert?.filter((i) => !links.includes(i)) };
}

/** Whether an estimate may lie on a ridge. A ridge that bends shows as huge standard errors, not as missing ones. */
export function isSuspect({ parameters }: Block, { theta, converged, covariance, inert = [] }: Estimate): boolean {
  if (!converged || !covariance || inert.length > 0) return true;
  return diagonalOf(covariance).some(
    (variance, i) => Math.sqrt(variance) > 3 * (parameters[i].scale + Math.abs(theta[i])),
  );
}
