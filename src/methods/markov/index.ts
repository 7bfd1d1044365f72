// `kalmont/markov`: hidden Markov models.

export { type MarkovOptions, type MarkovResult, markov } from './markov.ts';
