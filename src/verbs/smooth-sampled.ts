export { simulatedLikelihood as smoothBySampling } from '../sampling/likelihood.ts';
