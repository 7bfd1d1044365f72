// What the tests of EM share.

import { expect } from 'vitest';
import { table } from './data.js';

/** The history has steps, and none of them loses likelihood. */
export function expectRising(history) {
  expect(history.length).toBeGreaterThan(1);
  expect(history.filter((loglik, k) => k > 0 && !(loglik >= history[k - 1]))).toEqual([]);
}

/** The logs of three series of casualties, with two regressors. */
export async function casualties() {
  const raw = await table('uk-seatbelts.csv');
  const logs = (name) => Array.from(raw[name], Math.log);
  return {
    month: raw.month,
    front: logs('front_killed_or_injured'),
    rear: logs('rear_killed_or_injured'),
    drivers: logs('drivers_killed'),
    vans: raw.van_drivers_killed,
    killed: raw.drivers_killed,
    law: raw.law,
    petrol: raw.petrol_price,
  };
}
