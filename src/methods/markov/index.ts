// The public surface of `kalmont/markov`.

export { hiddenMarkov, type MarkovOptions, type MarkovResult } from './markov.ts';
