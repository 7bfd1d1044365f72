// The largest inputs that Kalmont accepts. Each is far above real use, and is checked before any work is done.

export const limits = {
  /** Characters in a formula or an expression. */
  expressionLength: 10_000,
  /** Characters in all the texts of a model file. */
  definitionLength: 1_000_000,
  /** Brackets and calls inside one another. */
  expressionDepth: 100,
  /** Binary operators in a formula or an expression. */
  operators: 1_000,
  /** Bytes in a file, and in a workbook when it is unpacked. */
  fileBytes: 256 * 2 ** 20,
  /** Rows of data, future ones included. */
  rows: 10_000_000,
  /** Series in a model. */
  series: 2_000,
  /** Rows times series. */
  cells: 50_000_000,
  /** The size of a series' largest value, and one over it. Its fourth power must stay within f64. */
  magnitude: 1e60,
  /** A count, or a number of trials. Rounding moves its log-density by about 3e-15 of it. */
  count: 10_000_000_000,
  /** Times in a forecast. */
  steps: 1_000_000,
  /** Elements of the state vector, and shocks. */
  states: 2_000,
  /** Parameters of a model, and named expressions in a model file. */
  parameters: 10_000,
  /** Bytes that one pass of a filter keeps for its smoother. */
  workingBytes: 4 * 2 ** 30,
  /** Statements under one key of a model file, the states that they set, and the steps between two rows. */
  statements: 500,
  particleStates: 200,
  substeps: 10_000,
  /** Operations in the statements under one key, with those of their draws and checks. */
  operations: 15_000,
  /** The size of such a state. Its products must stay within f32. */
  stateSize: 1e25,
  /** Particles in one filter, and those times its states. */
  particles: 1_000_000,
  particleNumbers: 2 ** 25,
  /** Simulated paths in one call. */
  draws: 4_000_000_000,
} as const;
