// Stochastic volatility as a linear model of log squared returns (Harvey, Ruiz and Shephard, 1994).

import { log, mul, neg, variable } from '../../compiler/graph.ts';
import { diagonal, entry, withComponent } from '../block.ts';
import { between, POSITIVE, parameter } from '../parameters.ts';
import { arimaBlock } from './arima.ts';
import { randomWalk } from './structural.ts';
import { shock, type Term } from './term.ts';

/** The mean of the log of a squared standard normal. */
const MEAN_LOG_SQUARE = -1.2703628454614782;

/** The log of a squared return under `sv()`, with its log χ² error taken for a normal of the same two moments. */
export const logsv: Term = (args, { guess }) => {
  const name = args.name() ?? 'sv';
  const walks = args.flag('walk');
  const H = diagonal([Math.PI ** 2 / 2]);
  if (walks) return { ...randomWalk(name, 0.1), c: diagonal([MEAN_LOG_SQUARE]), H };
  const phi = parameter(`${name}.phi`, between(-1, 1), 0.95);
  const { sd, variance } = shock(name, 0.2);
  const scale = parameter(`${name}.scale`, POSITIVE, Math.exp((guess.mean - MEAN_LOG_SQUARE) / 2));
  const h = withComponent(arimaBlock(name, { ar: [1, neg(variable(phi.name))] }, variance), name);
  const c = [entry(0, 0, MEAN_LOG_SQUARE), entry(0, 0, mul(2, log(variable(scale.name))))];
  return { ...h, parameters: [phi, sd, scale], c, H };
};
logsv.bringsNoise = true;
