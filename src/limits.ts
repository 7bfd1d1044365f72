// The largest inputs that Kalmont accepts. Each is far above real use, and is checked before any work is done.

export const limits = {
  /** Characters in a formula or an expression. */
  expressionLength: 10_000,
  /** Brackets and calls inside one another. */
  expressionDepth: 100,
  /** Bytes in a file, and in a workbook when it is unpacked. */
  fileBytes: 256 * 2 ** 20,
  /** Rows of data, future ones included. */
  rows: 10_000_000,
  /** Times in a forecast. */
  steps: 1_000_000,
  /** Elements of the state vector. */
  states: 2_000,
  /** Simulated paths in one call. */
  draws: 4_000_000_000,
} as const;
