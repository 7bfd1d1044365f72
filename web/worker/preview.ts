// What is shown before any run: the data, what is wrong with the model, and the simulations of a model file.

import { model, simulate } from '../../src/api/verbs.ts';
import type { Figure } from '../../src/apps/report/figure.ts';
import { simulationsFigure } from '../../src/apps/report/particles.ts';
import { dataFigures } from '../../src/apps/report/series.ts';
import type { Table } from '../../src/data/table.ts';
import { isUndecided } from '../../src/model/outline.ts';
import type { Model } from '../../src/model/structure.ts';
import { withoutFlags } from '../fields.ts';
import type { Description, Fields, Preview, Tasks } from '../messages.ts';
import { described, tableOf } from './input.ts';
import { outlineOf } from './outline.ts';

const PATHS = 20;

/** The most series, and the most states, that are plotted. */
const MOST = 4;

/** The seed stays, so that the paths move with a parameter and not by chance. */
async function simulations(built: Model): Promise<Figure[]> {
  const params = built.params ?? Object.fromEntries(built.structure.parameters.map(({ name, start }) => [name, start]));
  const { series = {}, components = {} } = await simulate(built, { params, draws: PATHS, device: 'cpu' });
  const states = Object.entries(components).map(
    ([title, { paths = [] }]): Figure => ({
      title,
      layers: paths.map((y) => ({ kind: 'path', x: built.time, y })),
      half: true,
    }),
  );
  const observed = built.series.map((name, i) => simulationsFigure(built, i, series[name].paths ?? []));
  return [...observed.slice(0, MOST), ...states.slice(0, MOST)];
}

const plotted = (built: Model): Figure[] => dataFigures(built, [], 0).slice(0, MOST);

/** The left side alone, for a formula whose terms are at fault or not yet written. */
function seriesAlone(description: Description, table: Table, rows?: string): Figure[] {
  if (!('formula' in description)) return [];
  try {
    return plotted(model(`${description.formula.split('~')[0]} ~ level`, table, { rows }));
  } catch {
    return [];
  }
}

async function sketchOf(description: Description, table: Table, fields: Fields): Promise<Omit<Preview, 'outline'>> {
  const { rows, trials } = fields;
  // A list of families is one for each model of a comparison, unless the formula has several series.
  const isOfSeries = 'formula' in description && /^\s*\[/.test(description.formula);
  const family = isOfSeries ? fields.family : fields.family?.split(',')[0].trim();
  try {
    const built = model(await described(description), table, { rows, family, trials });
    return {
      figures: 'formula' in description ? plotted(built) : await simulations(built),
      parameters: isUndecided(built) ? undefined : built.structure.parameters.map(({ name }) => name),
    };
  } catch (error) {
    return { figures: seriesAlone(description, table, rows), fault: withoutFlags((error as Error).message) };
  }
}

let last: { readonly key: string; readonly found: ReturnType<typeof outlineOf> } | undefined;

export const preview: Tasks['preview'] = async ({ source, fields, description }) => {
  const key = JSON.stringify([source.id, fields]);
  if (last?.key !== key) last = { key, found: outlineOf(source.name, await tableOf(source, fields), fields) };
  const { parts } = last.found;
  const outline = { ...last.found.outline, notes: last.found.outline.notes.map(withoutFlags) };
  if (!description) return { outline, figures: [] };
  const sketches = await Promise.all(parts.map(([, table]) => sketchOf(description, table, fields)));
  if (parts.length === 1) return { outline, ...sketches[0] };
  const figures = sketches.flatMap(({ figures }, k) =>
    figures.slice(0, 1).map((figure) => ({ ...figure, title: `${parts[k][0]}: ${figure.title}`, half: true })),
  );
  return { outline, ...sketches[0], figures };
};
