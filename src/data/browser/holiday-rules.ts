// The library of holidays in a browser. Nothing can be loaded there without waiting, so the page loads it beforehand.

import type Holidays from 'date-holidays';
import { InputError } from '../../errors.ts';

export default function holidayRules(): typeof Holidays {
  const library = (globalThis as { Holidays?: { default: typeof Holidays } }).Holidays;
  if (library) return library.default;
  throw new InputError("holidays( ) needs its library. First run: globalThis.Holidays = await import('date-holidays')");
}
