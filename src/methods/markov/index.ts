// The public surface of `kalmont/markov`.

export { type MarkovOptions, type MarkovResult, markov } from './markov.ts';
