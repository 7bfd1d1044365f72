// Bands that allow for the uncertainty of the parameters. Given the data and one replicate's parameters, a forecast or
// a component is normal. Its band is that of the mixture of these normals over the replicates.

import type { Band } from '../../call/bands.ts';
import { plain } from '../../call/run.ts';
import { InfeasibleError } from '../../errors.ts';
import type { Refits } from '../../estimate/refit/refits.ts';
import type { Moments } from '../../inference/results.ts';
import { normalCdf, normalQuantile } from '../../math/special.ts';
import { mean, range, tabulate } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';

/** The mixture takes the first replicates: this many at most, and fewer if they would fill more than `numbers`. */
const MIXTURE = { most: 1000, least: 50, numbers: 2e6 } as const;

/** A quantile of an even mixture of normals, by Newton's method within a bracket that the parts' own quantiles give. */
function mixtureQuantile(means: Float64Array, sds: Float64Array, p: number): number {
  const z = normalQuantile(p);
  const own = means.map((centre, i) => centre + z * sds[i]);
  let low = Math.min(...own);
  let high = Math.max(...own);
  let x = mean(own);
  for (let round = 0; round < 60 && high > low; round++) {
    let excess = -p * means.length;
    let density = 0;
    for (let i = 0; i < means.length; i++) {
      const distance = (x - means[i]) / sds[i];
      excess += sds[i] > 0 ? normalCdf(distance) : Number(x >= means[i]);
      if (sds[i] > 0) density += Math.exp((-distance * distance) / 2) / (Math.sqrt(2 * Math.PI) * sds[i]);
    }
    if (Math.abs(excess) < 1e-7 * means.length) break;
    if (excess > 0) high = x;
    else low = x;
    const next = x - excess / density;
    x = next > low && next < high ? next : (low + high) / 2;
  }
  return x;
}

function bandOf(parts: readonly Moments[], column: number, level: number): Band {
  const { rows, cols } = parts[0].mean;
  const cells = range(rows).map((t) => {
    const [means, variances] = (['mean', 'variance'] as const).map((key) =>
      tabulate(parts.length, (i) => parts[i][key].data[t * cols + column]),
    );
    const centre = mean(means);
    const sd = Math.sqrt(mean(means.map((value, i) => variances[i] + (value - centre) ** 2)));
    const sds = variances.map(Math.sqrt);
    return [centre, sd, ...[(1 - level) / 2, (1 + level) / 2].map((p) => mixtureQuantile(means, sds, p))];
  });
  const [centre, sd, lower, upper] = range(4).map((j) => plain(cells.map((cell) => cell[j])));
  return { mean: centre, sd, lower, upper };
}

/** One band for each column of `marginals`, and the number of replicates in the mixture. */
export async function mixedBands(
  refits: Refits,
  marginals: (theta: Float64Array) => Moments,
  level: number,
  context: Context,
): Promise<{ bands: Band[]; replicates: number }> {
  const parts: Moments[] = [];
  let wanted = Math.min(refits.table.rows, MIXTURE.most);
  for (let i = 0; i < wanted; i++) {
    await context.pause();
    try {
      parts.push(marginals(refits.theta(i)));
    } catch (error) {
      if (!(error instanceof InfeasibleError)) throw error;
      context.warn("Some replicates' parameters leave no room for the data. The bands are made of the others.");
      continue;
    }
    wanted = Math.min(wanted, Math.max(Math.floor(MIXTURE.numbers / parts[0].mean.data.length), MIXTURE.least));
    context.progress('bands', i + 1, wanted);
  }
  const bands: Band[] = [];
  for (const column of range(parts[0].mean.cols)) {
    await context.pause();
    bands.push(bandOf(parts, column, level));
  }
  return { bands, replicates: parts.length };
}
