// Signal extraction on housing starts: four series, 588 months, 52 states and 30 parameters.

import { model } from 'kalmont';
import { differencedSteps, extract } from 'kalmont/extraction';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, RUN_SECONDS, report, secondsPerCall } from '../harness.js';

const path = dataPath('us-housing-starts-regional.csv');
const regions = ['south', 'west', 'northeast', 'midwest'];
const starts = model(`[${regions}] ~ trend(2) + seasonal(12)`, await readTable(path));

const { seconds, divergence, converged } = await extract(starts);
if (!converged || divergence > 6210.5) throw new Error(`The fit ended at a divergence of ${divergence}.`);
report('Housing starts: fit, standard errors and components', seconds, ' s', { atMost: 30 });

// Each entry of the history is one E-step and one M-step.
const ones = ['trend', 'seasonal', 'noise'].flatMap((term) => regions.map((own) => [`${term}.sd[${own}]`, 1]));
const steps = () => differencedSteps(starts, { params: Object.fromEntries(ones), iterations: 19 });
const { history } = await steps();
const ours = (await secondsPerCall(steps)) / history.length;
report('One step of EM', 1000 * ours, ' ms');

const theirs = peer('statsmodels', 'extraction.py', path, RUN_SECONDS);
if (theirs) {
  if (Math.abs(theirs.loglik - history[0]) > 1e-4) throw new Error(`statsmodels has another model: ${theirs.loglik}.`);
  report("That step against a pass of statsmodels' smoother", theirs.seconds / ours, ' times as fast', {
    atLeast: 3,
    detail: `statsmodels ${figure(1000 * theirs.seconds)} ms`,
  });
}
