// The signal of a non-Gaussian model, by Jungbacker and Koopman's recursions. These have no commands.

import { operation } from '../operation.ts';
import { ANY_MODEL, option, text, toggle } from '../options.ts';

const MODE = {
  ...ANY_MODEL,
  start: option('matrix', 'PATH', 'the first guess of the signal (default: its prior mean)'),
  search: text('S', 'newton (default) or score'),
};

const DRAWS = { ...MODE, states: toggle('also give the states') };

export const signalMode = operation({
  name: 'signalMode',
  takes: 'model',
  summary: "the signal's posterior mode",
  options: MODE,
  load: async () => (await import('../../methods/laplace/index.ts')).signalMode,
});

export const signalScore = operation({
  name: 'signalScore',
  takes: 'model',
  summary: 'the log-density of a path, and its gradient',
  options: { ...ANY_MODEL, at: option('matrix', 'PATH', 'the path of the signal', { required: true }) },
  load: async () => (await import('../../methods/laplace/index.ts')).signalScore,
});

export const signalDraws = operation({
  name: 'signalDraws',
  takes: 'model',
  summary: 'weighted paths around the mode',
  options: DRAWS,
  load: async () => (await import('../../methods/laplace/index.ts')).signalDraws,
});

export const signalMoments = operation({
  name: 'signalMoments',
  takes: 'model',
  summary: 'the likelihood and moments from those paths',
  options: { ...DRAWS, of: option('function', 'F', 'a function of the signal, whose moments are wanted too') },
  load: async () => (await import('../../methods/laplace/index.ts')).signalMoments,
});
