// How a simulation is steered.

export interface SamplingOptions {
  /** The number of simulated paths. An antithetic pair is two. */
  readonly draws?: number;
  /** Draw until the log-likelihood's Monte Carlo standard error is this. The default is 0.01. */
  readonly mcse?: number;
  /** The Gaussian that paths are drawn from: fitted by quadrature (the default), or expanded at the mode. */
  readonly proposal?: 'nais' | 'laplace';
}
