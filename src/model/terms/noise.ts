// An effect that is independent at each time.

import { type Block, block, diagonal, withComponent } from '../block.ts';
import { arimaBlock } from './arima.ts';
import { type Setting, shock, type Term } from './term.ts';

/** In a Gaussian model it is the observation's own noise. In any other it is a state, so that it acts on the signal. */
export function noiseBlock({ guess, gaussian }: Setting, name = 'noise'): Block {
  const { sd, variance } = shock(name, guess.shock * 0.7);
  if (gaussian) return block({ parameters: [sd], H: diagonal([variance]) });
  return withComponent({ ...arimaBlock(name, { ar: [1] }, variance), parameters: [sd] }, name);
}

export const noise: Term = (args, setting) => noiseBlock(setting, args.name());
noise.bringsNoise = true;
