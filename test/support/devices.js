// The devices that tests run on. CI names both software adapters; otherwise it is the best adapter there is.

export const adapters = process.env.KALMONT_TEST_ADAPTERS?.split(',') ?? ['gpu'];

/** For a long run, which one adapter is enough for. */
export const [adapter] = adapters;

export const engines = ['cpu', ...adapters];
