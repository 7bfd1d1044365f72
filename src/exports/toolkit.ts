// Model files and forecasts.

export type { Definition } from '../model/file/schema.ts';
export { type ForecastOptions, type ForecastResult, forecast } from '../verbs/forecast.ts';
