// Model files, models of models, saved fits and forecasts.

export { addModels, stackModels } from '../model/combine.ts';
export type { Definition } from '../model/file/schema.ts';
export type { SavedFit } from '../model/saved.ts';
export type { FitOptions } from '../verbs/fit.ts';
export { type ForecastOptions, type ForecastResult, forecast } from '../verbs/forecast.ts';
export { saveFit } from '../verbs/save.ts';
