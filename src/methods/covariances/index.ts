// The public surface of `kalmont/covariances`.

export { type CovarianceReport, type CovariancesResult, covariances } from './report.ts';
