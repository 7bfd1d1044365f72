// Theorems 1 and 2 at work on the model of §5, with the DAX row of Table 1 as its parameters.
// The paper prints no figure for them, so each is set beside another way to the same number.

import { readFileSync } from 'node:fs';
import { loglik, model } from 'kalmont';
import { signalMode, signalMoments, signalScore } from 'kalmont/laplace';
import { check, compare, data } from '../compare.js';

const prices = await data('eu-stock-markets.csv');
const definition = JSON.parse(readFileSync(new URL('../../models/leverage-two-shocks.json', import.meta.url)));
const leverage = model(definition, prices, { rows: '1:251' });
const params = { phi: 0.978, sd: Math.sqrt(0.016), scale: Math.sqrt(1.314), rho: -0.834 };

const { mode, indefinite, steps } = await signalMode(leverage, { params });
check('Theorem 1: days on which A is indefinite', 'some', indefinite, indefinite > 0);
check("Theorem 1: Newton's steps to the mode", 'under 20', steps.newton, steps.newton < 20);

const largest = (path) => Math.max(...path.flat().map(Math.abs));
compare(
  '§3.3: the largest score at the mode',
  0,
  largest((await signalScore(leverage, { params, at: mode })).score),
  1e-8,
);
const byScore = await signalMode(leverage, { params, search: 'score' });
compare('§3.3: h on day 100, found by the score alone', mode[99][0], byScore.mode[99][0], 1e-5);

// The same model with one shock a day, by the sampler in information form.
const named = Object.fromEntries(Object.entries(params).map(([name, value]) => [`sv.${name}`, value]));
const wanted = await loglik(model('returns(dax) ~ sv(leverage)', prices, { rows: '1:251' }), { params: named });
const found = await signalMoments(leverage, { params, draws: 2000 });
compare(
  'Theorem 2 and equation 29: the log-likelihood',
  wanted.loglik,
  found.loglik,
  4 * Math.hypot(wanted.mcse, found.mcse),
);
