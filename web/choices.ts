// The examples and the ready-made models, and the formula that a choice among them comes to.

/** `s` stands for the number of seasons. */
export const TERMS = {
  Level: 'level',
  'Level and slope': 'level + slope',
  'Level and season': 'level + seasonal(s)',
  'Level, slope and season': 'level + slope + seasonal(s)',
  'Level and cycle': 'level + cycle()',
  'ARIMA(1,1,1)': 'arima(1,1,1)',
  'Seasonal ARIMA (airline)': 'arima(0,1,1, 0,1,1, s)',
  Volatility: 'sv()',
  'Volatility with leverage': 'sv(leverage)',
} as const;

export interface Choice {
  readonly series: string;
  readonly transform?: string;
  readonly terms: keyof typeof TERMS;
  readonly regressor?: string;
  readonly family?: string;
}

export interface Example extends Choice {
  readonly file: string;
  /** A term that the menus lack. */
  readonly further?: string;
}

export const EXAMPLES: Readonly<Record<string, Example>> = {
  'Flow of the Nile': { file: 'nile.csv', series: 'flow', terms: 'Level' },
  'Volatility of the DAX': {
    file: 'eu-stock-markets.csv',
    series: 'dax',
    transform: 'returns',
    terms: 'Volatility with leverage',
  },
  'Airline passengers': {
    file: 'air-passengers.csv',
    series: 'passengers_thousands',
    transform: 'log',
    terms: 'Seasonal ARIMA (airline)',
  },
  'Van drivers and seat belts': {
    file: 'uk-seatbelts.csv',
    series: 'van_drivers_killed',
    terms: 'Level and season',
    further: 'step("1983-02")',
    family: 'poisson',
  },
  'UK gas': {
    file: 'uk-gas.csv',
    series: 'consumption_million_therms',
    transform: 'log',
    terms: 'Level, slope and season',
  },
};

const quote = (name: string): string => (/^[A-Za-z_]\w*$/.test(name) ? name : `\`${name}\``);

/** These two words are terms, even where a column has the name. */
const termOf = (column: string): string =>
  column === 'level' || column === 'slope' ? `regressor(${column}, name=regressor)` : quote(column);

export function formulaOf({ series, transform, terms, regressor }: Choice, season: number): string {
  const left = transform ? `${transform}(${quote(series)})` : quote(series);
  return `${left} ~ ${TERMS[terms].replace('s)', `${season})`)}${regressor ? ` + ${termOf(regressor)}` : ''}`;
}
