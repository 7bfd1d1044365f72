export { simulatedLikelihood as fitSimulated } from '../sampling/likelihood.ts';
