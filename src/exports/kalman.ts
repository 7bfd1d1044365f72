// Filtered components and diagnostics.

export type { Diagnostics } from '../diagnostics/summary.ts';
export { type DiagnoseOptions, type DiagnoseResult, diagnose } from '../verbs/diagnose.ts';
export { type FilterOptions, type FilterResult, filter } from '../verbs/filter.ts';
