// The score on a lattice: the posterior mean of the score of each move, from a backward pass (Fisher's identity).

import type { Evaluation } from '../../../math/optimise.ts';
import { polygamma } from '../../../math/special.ts';
import { bind, bindersOf, pullBack } from '../../../model/bind.ts';
import type { Model } from '../../../model/structure.ts';
import { gatherersOf } from '../../kalman/score.ts';
import { filterOn, observed } from './filter.ts';
import { type Lattice, latticeOf, namesOf, Table } from './lattice.ts';

/** Sums over the moves of one time, by their weights. ψ is the slope of the t's log-density in e. */
const noSums = () => ({ total: 0, phi: 0, sd: 0, logPrecision: 0, mean: 0, psiEta: 0, df: 0 });

/** One step back. `later` is the likelihood of the later returns given the next point, and `here` becomes that given this. */
function retreat(
  lattice: Lattice,
  inDf: Table,
  { from, masses }: { from: number; masses: Float64Array },
  { error, offset }: ReturnType<typeof observed>,
  later: Float64Array,
  here: Float64Array,
): ReturnType<typeof noSums> {
  const { x, band, firsts, etas, moves, precisions, student, rho, rest, df, spacing } = lattice;
  const isSeen = !Number.isNaN(error);
  const lean = rho / rest;
  const sums = noSums();
  for (let i = from; i < from + masses.length; i++) {
    const precision = isSeen ? offset * precisions[i] : 1;
    const standard = isSeen ? error * precision : 0;
    const first = firsts[i];
    let total = 0;
    let ofEta = 0;
    let ofPsi = 0;
    let ofPsiEta = 0;
    let ofDf = 0;
    for (let j = 0, eta = etas[i]; j < band; j++, eta += spacing) {
      let weight = moves[i * band + j] * later[first + j];
      if (isSeen) {
        const e = standard - lean * eta;
        weight *= student.at(e);
        const psi = (-weight * (df + 1) * e) / (df - 2 + e * e);
        ofPsi += psi;
        ofPsiEta += psi * eta;
        ofDf += weight * inDf.at(e);
      }
      total += weight;
      ofEta += weight * eta;
    }
    here[i] = precision * total;
    const mass = masses[i - from] * precision;
    const inLogPrecision = isSeen ? mass * (total + standard * ofPsi) : 0;
    sums.total += mass * total;
    sums.phi += mass * x[i] * (ofEta + lean * ofPsi);
    sums.sd -= (x[i] * inLogPrecision) / 2;
    sums.logPrecision += inLogPrecision;
    sums.mean -= mass * precision * ofPsi;
    sums.psiEta += mass * ofPsiEta;
    sums.df += mass * ofDf;
  }
  for (let i = from; i < from + masses.length; i++) here[i] /= sums.total;
  return sums;
}

/** The slope of the t's log-density in df. */
function slopeInDf(df: number): Table {
  const constant = polygamma(0, (df + 1) / 2) - polygamma(0, df / 2) - 1 / (df - 2);
  return new Table((e) => {
    const ratio = (e * e) / (df - 2);
    return (constant - Math.log1p(ratio) + ((df + 1) * ratio) / (df - 2 + e * e)) / 2;
  });
}

/** The log-likelihood and its gradient on the lattice of one `level`; undefined if there is none. */
export function latticeScore(model: Model, theta: Float64Array, level: number): Evaluation | undefined {
  const system = bind(model, theta);
  const lattice = latticeOf(model, theta, level);
  const laws: { from: number; masses: Float64Array }[] = [];
  const value =
    lattice && filterOn(lattice, model, system.c, (from, masses) => laws.push({ from, masses: masses.slice() }));
  if (!lattice || value === undefined) return undefined;

  const { x, phi, scale, rho, rest } = lattice;
  const { parameters, densities } = model.structure;
  const [mean] = densities[0].signals;
  const { c } = gatherersOf(system, bindersOf(model), theta);
  const inDf = slopeInDf(lattice.df);
  const slopes = { phi: -phi / (1 - phi * phi), sd: 0, scale: 0, rho: 0, df: 0 };
  let later = new Float64Array(x.length).fill(1);
  let here = new Float64Array(x.length);
  for (let t = laws.length - 1; t >= 0; t--) {
    const sums = retreat(lattice, inDf, laws[t], observed(model, system.c, t), later, here);
    const { total, logPrecision } = sums;
    slopes.phi += sums.phi / total;
    slopes.sd += sums.sd / total;
    slopes.scale -= logPrecision / scale / total;
    slopes.rho += (rho * logPrecision - sums.psiEta / rest) / (rest * rest) / total;
    slopes.df += sums.df / total;
    c.add(t, (row) => (row === mean ? sums.mean : -logPrecision / 2) / total);
    [later, here] = [here, later.fill(0)];
  }
  const [{ from, masses }] = laws;
  for (const [k, mass] of masses.entries()) slopes.phi += phi * x[from + k] ** 2 * mass * later[from + k];

  const gradient = pullBack(model, theta, { c });
  const names = namesOf(model);
  for (const [k, slope] of Object.values(slopes).entries())
    gradient[parameters.findIndex(({ name }) => name === names[k])] += slope;
  return { value, gradient };
}
