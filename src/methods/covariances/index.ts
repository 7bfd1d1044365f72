// The public surface of `kalmont/covariances`.

export { type CovariancesResult, covariances } from './report.ts';
