// `kalmont/covariances`: each term's covariance across the series.

export { type CovariancesResult, covariances } from './report.ts';
