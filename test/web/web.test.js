// The page, as `kalmont web` serves it. The quick tests share one tab of Chromium, and work on the CPU.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { fit, model } from '../../src/index.ts';
import { launch, launchFirefox } from '../support/browser.js';
import { bundled } from '../support/bundle.js';
import { kalmont, program, root } from '../support/command.js';
import { dataPath, table } from '../support/data.js';
import { itLong } from '../support/long.js';
import { LAPTOP, PHONE, Tab } from '../support/page.js';
import { simulatedReturns } from '../support/returns.js';
import { scratch } from '../support/scratch.js';

let server;
let url;

beforeAll(async () => {
  server = spawn(process.execPath, [program, 'web', '--json']);
  ({ url } = JSON.parse(await once(server.stdout, 'data')));
});

afterAll(() => server.kill());

describe('the server', () => {
  async function statusOf(path, options) {
    const [response] = await once(request(url, { path, ...options }).end(), 'response');
    return response.resume().statusCode;
  }

  it('serves its own files on loopback, and no others', async () => {
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect(await Promise.all(['/', '/main.js?v=1', '/nile.csv'].map((path) => statusOf(path)))).toEqual([
      200, 200, 200,
    ]);
    for (const path of [
      '/../node/cli.js',
      '/%2e%2e/node/cli.js',
      '/..\\node\\cli.js',
      `/${program}`,
      '/%',
      '/__proto__',
    ]) {
      expect(await statusOf(path), path).toBe(404);
    }
    expect(await statusOf('/', { method: 'POST' })).toBe(405);
    expect(await statusOf('/', { headers: { host: 'other.invalid' } })).toBe(403);
  });

  it('says so if its port is taken', () => {
    expect(kalmont(['web', '--port', new URL(url).port])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('in use'),
    });
  });
});

const NILE = readFileSync(dataPath('nile.csv'), 'utf8');

/** Durbin and Koopman's estimates give 798.4, with an sd of 143.5. */
const NILE_FORECAST = 'The forecast of flow for 1971 is 800 (95% interval 520 to 1,080).';

/** A file of years from 2001, with a row for each of these. */
const yearly = (header, rows) => `year,${header}\n${rows.map((row, t) => `${2001 + t},${row}`).join('\n')}\n`;

/** Runs this code first in each of the page's workers. */
const beforeWorkers = (code) => (page) =>
  page.route('**/page-worker.js', async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `${code};${await response.text()}` });
  });

const WITHOUT_WEBGPU = 'delete WorkerNavigator.prototype.gpu';

/** As Firefox's, this clock ticks once a millisecond. */
const COARSE_CLOCK = '{ const now = performance.now.bind(performance); performance.now = () => Math.floor(now()) }';

describe('the page in Chromium', { timeout: 300_000 }, () => {
  let browser;
  let tab;

  beforeAll(async () => {
    browser = await launch();
    tab = browser && (await Tab.open(browser, url, beforeWorkers(`${WITHOUT_WEBGPU};${COARSE_CLOCK}`)));
  });
  beforeEach((context) => browser || context.skip('it needs Chromium on PATH'));
  afterEach(() => expect(tab?.faults.splice(0) ?? []).toEqual([]));
  afterAll(() => browser?.close());

  async function another(prepare) {
    const own = await Tab.open(browser, url, prepare);
    onTestFinished(async () => {
      await own.page.close();
      expect(own.faults).toEqual([]);
    });
    return own;
  }

  /** The report that a tab offers, opened on a phone. */
  async function reportOf(source, colorScheme) {
    const page = await browser.newPage({ viewport: PHONE, colorScheme });
    onTestFinished(() => page.close());
    await page.setContent(await source.download('report'));
    return new Tab(page);
  }

  it('takes a spreadsheet to a forecast, on Enter, and shows its values under the pointer', async () => {
    await tab.sees('no WebGPU');
    await tab.load('river.csv', NILE);
    expect(await tab.text('#preview summary')).toBe('river.csv: 100 rows, from 1871 to 1970, dated by "year".');
    expect(await tab.value('#formula')).toBe('flow ~ auto');
    await tab.task('forecast');
    await tab.choose('#components', 'level');
    await tab.fill('#option-steps', '1');
    await tab.page.locator('#option-steps').press('Enter');
    expect(await tab.finish()).toBe(NILE_FORECAST);
    const [form, chart] = await Promise.all(['#form', '#result svg'].map((one) => tab.page.locator(one).boundingBox()));
    expect(chart.x).toBeGreaterThan(form.x + form.width);
    await tab.page.mouse.move(chart.x + chart.width - 26, chart.y + 100);
    await tab.sees('mean: 798.3', '#result .tip');
    expect(await tab.text('#result .tip')).toMatch(/1971.*95% interval: 517\.\d+ to 1079\.\d/);
    expect(await tab.barriers()).toEqual([]);
  });

  it('marks a result as out of date when the model changes, until it is changed back', async () => {
    await tab.load('few.csv', yearly('y', [3, 5, 4, 8, 6, 4]));
    await tab.fill('#formula', 'y ~ 1');
    await tab.run();
    await tab.choose('#components', 'level');
    expect(await tab.text('#status')).toBe('The result is out of date.');
    expect(await tab.text('#result .warning')).toContain('Out of date');
    expect(await tab.texts('.downloads button')).toEqual([]);
    await tab.fill('#formula', 'y ~ 1');
    expect(await tab.text('#status')).toBe('Done.');
    expect(await tab.texts('.downloads button')).toHaveLength(3);
  });

  it('reads a file afresh when it has been corrected and is chosen again', async () => {
    const path = scratch()('typo.csv');
    writeFileSync(path, yearly('y', [3, 5, 400, 8]));
    await tab.page.locator('#file').setInputFiles(path);
    await tab.plotted('typo.csv');
    // A browser reports no change for a file that the input still holds.
    expect(await tab.value('#file')).toBe('');
    await tab.fill('#formula', 'y ~ 1');
    await tab.task('fit');
    writeFileSync(path, yearly('y', [3, 5, 4, 8, 5]));
    await tab.run();
    expect((await tab.json()).coefficients.intercept.estimate).toBeCloseTo(104, 9);
    await tab.page.locator('#file').setInputFiles(path);
    await tab.sees('5 rows');
    await tab.run();
    expect((await tab.json()).coefficients.intercept.estimate).toBeCloseTo(5, 9);
  });

  it('names the options of reading that are in force, and clears them for the next file', async () => {
    await tab.load('first.csv', NILE);
    await tab.unfold('How the file is read');
    await tab.choose('#option-decimal', 'comma');
    await tab.fill('#option-rows', '1:50');
    await tab.click('#data summary');
    await tab.sees('50 rows');
    expect(await tab.text('#data summary strong')).toBe('Decimal mark: comma; Rows: 1:50');
    await tab.load('second.csv', yearly('y', Array(30).fill(['10.123', '10.125']).flat()));
    expect(await tab.texts('#data summary strong')).toEqual([]);
    await tab.fill('#formula', 'y ~ 1');
    await tab.task('forecast');
    await tab.run();
    const { time, mean } = await tab.json();
    expect([time[0], mean[0]]).toEqual([2061, expect.closeTo(10.124, 9)]);
  });

  it('keeps what was written in the formula when the reading or the components change', async () => {
    await tab.example('Fit: van drivers and seat belts');
    await tab.plotted('uk-seatbelts.csv');
    await tab.choose('#components', 'level + slope');
    expect(await tab.value('#formula')).toBe('van_drivers_killed ~ level + slope + step("1983-02")');
    await tab.fill('#formula', 'van_drivers_killed ~ level+law');
    await tab.unfold('How the file is read');
    await tab.fill('#option-rows', '145:192');
    await tab.sees('48 rows');
    expect(await tab.value('#formula')).toBe('van_drivers_killed ~ level+law');
    expect(await tab.value('#option-family')).toBe('poisson');
  });

  it('shows the estimates of a count model before its figures, and never a full bar', async () => {
    await tab.load('counts.csv', yearly('y', [3, 5, 4, 8, 6, 4, 9, 7, 12, 9, 14, 11]));
    await tab.fill('#formula', 'y ~ level');
    await tab.choose('#option-family', 'poisson');
    await tab.task('fit');
    await tab.page.evaluate(() => {
      const count = (selector) => document.querySelectorAll(selector).length;
      globalThis.seen = [];
      const look = () =>
        seen.push({
          tables: count('#result table'),
          charts: count('#result svg'),
          bar: document.querySelector('progress')?.position,
        });
      new MutationObserver(look).observe(document.body, { subtree: true, childList: true, attributeFilter: ['value'] });
    });
    await tab.run();
    const seen = await tab.page.evaluate(() => globalThis.seen);
    expect(seen.find(({ tables }) => tables > 0)).toMatchObject({ charts: 0, bar: -1 });
    expect(seen.at(-1).charts).toBeGreaterThan(2);
    expect(seen.filter(({ bar }) => bar === 1)).toEqual([]);
  });

  it('puts the error of an empty file beside its input, in view', async () => {
    await tab.page.locator('#form').evaluate((form) => form.scrollTo(0, form.scrollHeight));
    await tab.load('empty.csv', '', 'The file is empty');
    expect(await tab.text('#data [role=alert]')).toContain('The file is empty');
    expect(await tab.isInView('#data-error')).toBe(true);
  });

  it('says why a column is not numbers, and keeps it in the menu', async () => {
    await tab.load('stock.csv', yearly('sold,price', ['12 pcs,3', '14 pcs,4', '11 pcs,3']));
    expect(await tab.text('#preview .warning')).toMatch(/^Column "sold", row 1 \(2001\): "12 pcs" is not a number/);
    expect(await tab.texts('#series option')).toEqual(['sold (not numbers)', 'price']);
    expect(await tab.value('#formula')).toBe('price ~ auto');
  });

  it('takes a dropped file, and asks about its dates by the name of a field, not of a flag', async () => {
    await tab.page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(['date;Net Sales\n01/02/2024;1,5\n01/03/2024;2,5\n01/04/2024;2\n'], 'sales.csv'));
      dispatchEvent(new DragEvent('drop', { dataTransfer }));
    });
    await tab.sees('may be 2024-02-01 or 2024-01-02');
    expect(await tab.text('#data-error')).toContain('Set “Dates” to dmy or “Dates” to mdy');
    await tab.page.getByLabel('Dates').selectOption('dmy');
    await tab.sees('from 2024-02-01 to 2024-04-01');
    expect(await tab.value('#formula')).toBe('`Net Sales` ~ auto');
  });

  it('offers the groups of a long table, all or one', async () => {
    const rows = [2001, 2002, 2003].flatMap((year, t) => [`${year},North,${10 + t}`, `${year},South,${30 - 2 * t}`]);
    await tab.load('long.csv', `year,region,y\n${rows.join('\n')}\n`);
    expect(await tab.texts('#preview figcaption')).toEqual(['North: y', 'South: y']);
    await tab.fill('#formula', 'y ~ 1');
    await tab.task('forecast');
    expect(await tab.run()).toMatch(/^Each of 2 groups has a result; for region North, the forecast of y .* is 11\.0 /);
    await tab.choose('#group', { label: 'South' });
    expect(await tab.run()).toMatch(/^The forecast of y .* is 28\.0 /);
  });

  it("gives a regressor's effect a row in a bootstrap, after cancelling a long one", async () => {
    await tab.load('dam.csv', NILE);
    await tab.fill('#formula', 'flow ~ 1 + step(1899)');
    await tab.task('bootstrap');
    await tab.fill('#option-replicates', '1000000');
    await tab.click('[type=submit]');
    await tab.page.keyboard.press('Escape');
    expect(await tab.text('#status')).toBe('Cancelled.');
    await tab.fill('#option-replicates', '200');
    // The mean flow is 1097.75 before 1899, and 849.97 from then on.
    expect(await tab.run()).toMatch(/^200 refits to resampled data put the effect of step.* at -248 /);
    expect(await tab.texts('#result tbody tr > :first-child')).toContainEqual(expect.stringMatching(/^step/));
    expect((await tab.download('CSV')).trim().split('\n')).toHaveLength(201);
  });

  it('is readable at 390 px, as is the report that it writes, with long names and long numbers', async () => {
    const name = 'net_sales_of_the_northern_region_in_euros';
    await tab.load(
      'large.csv',
      yearly(
        name,
        [3, 5, 4, 8, 6, 4, 9, 7].map((y) => 123456 + y / 100),
      ),
    );
    await tab.fill('#formula', `${name} ~ 1`);
    await tab.task('bootstrap');
    await tab.unfold('More options');
    await tab.fill('#option-replicates', '50');
    await tab.fill('#option-steps', '3');
    await tab.run();
    expect(await tab.flaws()).toEqual([]);
    await tab.page.setViewportSize(PHONE);
    onTestFinished(() => tab.page.setViewportSize(LAPTOP));
    await expect.poll(() => tab.flaws(), { timeout: 30_000 }).toEqual([]);

    const report = await reportOf(tab);
    expect(await report.flaws()).toEqual([]);
    const headers = await report.texts('thead:visible');
    expect(headers.filter((text) => text.includes('lowerupper'))).toHaveLength(2);
    expect(await report.page.locator('svg:visible').count()).toBe(await report.page.locator('figure').count());
  });

  it('simulates dynamics as a parameter moves, and says what is wrong with a statement', async () => {
    await tab.example('Dynamics: influenza in a school');
    await tab.sees('Simulations of in_bed', '#preview');
    const highest = () =>
      tab.page
        .locator('#preview figure:has(> figcaption:text-is("I"))')
        .evaluate((one) => Math.max(...[...one.querySelectorAll('text')].map((text) => Number(text.textContent) || 0)));
    expect(await highest()).toBeGreaterThan(200);
    // With beta at 0.2 and gamma at 0.5, a case causes 0.4 others, and the outbreak dies.
    await tab.page.locator('[type=range][aria-label=beta]').press('Home');
    expect(await tab.value('[aria-label="Value of beta"]')).toBe('0.2');
    await expect.poll(highest, { timeout: 60_000 }).toBeLessThan(40);
    await tab.fill('#observe', 'in_bed ~ poison(I)\n');
    await tab.sees('Did you mean "poisson"?', '#preview');
    expect(JSON.parse(await tab.download('model'))).toMatchObject({
      parameters: { beta: { start: 0.2 } },
      observe: ['in_bed ~ poison(I)'],
    });
  });

  it('benchmarks with finite rates on a coarse clock, and opens with the verdict', async () => {
    await tab.task('bench');
    await tab.click('#option-quick');
    expect(await tab.run()).toMatch(/^Only the CPU was measured/);
    const { measurements } = await tab.json();
    expect(measurements.map(({ job }) => job)).toEqual(expect.arrayContaining(['draws', 'weights', 'refits']));
    expect(measurements.filter(({ perSecond }) => !(perSecond > 0))).toEqual([]);
    expect(await tab.text('#result dd')).toBe('kalmont bench --quick');
    expect(await tab.isInView('.finding')).toBe(true);
    expect(await tab.flaws()).toEqual([]);
  });

  it('comes back from another page with a form that agrees with its data', async () => {
    await tab.load('before.csv', NILE);
    await tab.task('forecast');
    await tab.fill('#option-steps', '7');
    await tab.page.goto(`${url}style.css`);
    await tab.page.goBack();
    const hasData = (await tab.text('#file-name')) === 'before.csv';
    expect(await tab.value('#option-steps')).toBe(hasData ? '7' : '');
    expect(await tab.page.locator('#formula').count()).toBe(Number(hasData));
  });

  itLong('runs the examples of the posterior, the backtest, the comparison and the impact', async () => {
    const findings = {
      'Posterior: flow of the Nile': /^The data and the priors together put level\.sd at \d+ \(95% interval/,
      'Backtest: UK gas': /^In 24 one-step forecasts of log\(consumption_million_therms\), the mean error was/,
      'Compare: models of the Nile': /^Of the 3 models, the data favour “flow ~ /,
      'Impact: the seat belt law': /^From 1983-02 to 1984-12, front_killed_or_injured was .* or 2\d%, lower than/,
    };
    for (const [name, finding] of Object.entries(findings)) {
      await tab.example(name);
      expect(await tab.run()).toMatch(finding);
      expect(await tab.flaws(), name).toEqual([]);
    }
  });

  itLong('has no barrier in the editor of dynamics or in a report, narrow and dark', async () => {
    const own = await another((page) => page.emulateMedia({ colorScheme: 'dark' }));
    await own.page.setViewportSize(PHONE);
    expect(await own.barriers()).toEqual([]);
    await own.example('Dynamics: influenza in a school');
    await own.sees('Simulations of in_bed');
    await own.choose('#operation', 'simulate');
    await own.unfold('More options');
    await own.fill('#option-params', 'beta=2,gamma=0.5,rho=1,size=10');
    await own.run();
    expect(await own.barriers()).toEqual([]);
    expect(await (await reportOf(own, 'dark')).barriers()).toEqual([]);
  });

  itLong("fits a volatility on WebGPU with Node's estimates, and says whether that beats the CPU", async () => {
    const own = await another(beforeWorkers(COARSE_CLOCK));
    await own.sees('(WebGPU');
    await own.load('dax.csv', readFileSync(dataPath('eu-stock-markets.csv'), 'utf8'));
    await own.choose('#transform', 'returns');
    await own.choose('#components', 'sv(leverage)');
    await own.task('fit');
    await own.unfold('How the file is read');
    await own.fill('#option-rows', '1661:1860');
    await own.unfold('More options');
    await own.choose('#option-device', 'gpu');
    await own.run();
    const found = await own.json();
    const dax = model('returns(dax) ~ sv(leverage)', await table('eu-stock-markets.csv'), { rows: '1661:1860' });
    const node = await fit(dax, { device: 'cpu' });
    expect(found.device.backend).toBe('webgpu');
    expect(Math.abs(found.loglik - node.loglik)).toBeLessThan(4 * Math.hypot(found.mcse, node.mcse));
    for (const [name, value] of Object.entries(node.params))
      expect(Math.abs(found.params[name] - value), name).toBeLessThan(0.1 * node.se[name]);

    await own.task('bench');
    await own.click('#option-quick');
    expect(await own.run()).toContain('beats the CPU at');
    expect((await own.json()).measurements.filter(({ perSecond }) => !(perSecond > 0))).toEqual([]);
    expect(await own.flaws()).toEqual([]);
  });

  itLong('fetches the holidays when a formula names them, and takes a column named pi', async () => {
    await tab.load(
      'calls.csv',
      'date,pi\n2023-12-23,99\n2023-12-24,98\n2023-12-25,31\n2023-12-26,103\n2023-12-27,100\n',
    );
    await tab.fill('#formula', 'pi ~ 1 + holidays(US)');
    await tab.task('fit');
    await tab.run();
    expect((await tab.json()).coefficients['holidays.christmas_day'].estimate).toBeCloseTo(-69, 6);
  });

  itLong('forecasts with auto by keyboard alone', async () => {
    const own = await another();
    const { keyboard } = own.page;
    const tabTo = async (selector) => {
      for (let k = 0; k < 30 && !(await own.page.locator(`${selector}:focus`).count()); k++)
        await keyboard.press('Tab');
    };
    await tabTo('#example');
    await keyboard.press('ArrowDown');
    await own.plotted('air-passengers.csv');
    await tabTo('[type=submit]');
    await keyboard.press('Enter');
    await own.finish();
    // For the airline model, R's arima gives a median of exp(6.16802) in the twelfth month.
    expect(await own.download('CSV')).toMatch(/^1961-12,passengers_thousands,.*,477\.2\d*$/m);
  });

  itLong("shares a script's CPU work among workers, and does without them where their file is missing", async () => {
    const { outputFiles } = await bundled("export { loglik, model } from 'kalmont'");
    const job = async (kalmontOf, y, params) => {
      const seen = { answers: 0, errors: 0 };
      Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 });
      globalThis.Worker = class extends Worker {
        constructor(...args) {
          super(...args);
          this.addEventListener('message', () => seen.answers++);
          this.addEventListener('error', () => seen.errors++);
        }
      };
      const kalmont = await kalmontOf();
      const { loglik } = await kalmont.loglik(kalmont.model('y ~ sv()', { y }), { params, draws: 3e5, device: 'cpu' });
      return { ...seen, loglik };
    };
    const params = { 'sv.phi': 0.95, 'sv.sd': 0.2, 'sv.scale': 1 };
    const runWith = async (worker) => {
      const { page } = await another(async (tab) => {
        await tab.route('**/app.js', (route) =>
          route.fulfill({ contentType: 'text/javascript', body: outputFiles[0].text }),
        );
        await tab.route('**/worker.js', (route) => (worker ? route.fulfill(worker) : route.continue()));
      });
      // As text, or the test runner would rewrite its import.
      return page.evaluate(
        `(${job})(() => import('/app.js'), ...${JSON.stringify([simulatedReturns(500, params, 1), params])})`,
      );
    };
    const shared = await runWith({ path: `${root}dist/browser/worker.js` });
    expect(shared.answers).toBeGreaterThan(0);
    expect(await runWith(undefined)).toMatchObject({
      errors: 0,
      loglik: shared.loglik,
      answers: expect.toSatisfy((n) => n > 0),
    });
    const alone = await runWith({ status: 404 });
    expect(alone).toMatchObject({ answers: 0, loglik: shared.loglik });
    expect(alone.errors).toBeGreaterThan(0);
  });
});

itLong('in Firefox the page forecasts a file, fits counts and simulates dynamics', async (context) => {
  const browser = await launchFirefox();
  if (!browser) context.skip('it needs Firefox on PATH');
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const tab = new Tab(page);
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => tab.faults.push(error.message));
  await page.setViewport(LAPTOP);
  await page.goto(url);
  const textOf = async (selector) => (await page.waitForSelector(selector)).evaluate((one) => one.textContent);
  async function run() {
    await page.click('[type=submit]');
    await page.waitForSelector('#status::-p-text(Done.), #run-error:not(:empty)');
    expect(await textOf('#run-error')).toBe('');
    return textOf('.finding');
  }

  await (await page.$('#file')).uploadFile(dataPath('nile.csv'));
  await page.waitForSelector('#preview svg');
  await page.type('#option-steps', '1');
  await page.select('#components', 'level');
  expect(await run()).toBe(NILE_FORECAST);
  const chart = await (await page.$('#result svg')).boundingBox();
  await page.mouse.move(chart.x + chart.width - 26, chart.y + 100);
  expect(await textOf('#result .tip text')).toContain('mean: 798.3');
  expect(await tab.flaws()).toEqual([]);
  expect(await tab.barriers()).toEqual([]);

  const counts = scratch()('counts.csv');
  writeFileSync(counts, yearly('y', [3, 5, 4, 8, 6, 4, 9, 7, 12, 9, 14, 11]));
  await (await page.$('#file')).uploadFile(counts);
  await page.waitForSelector('#preview summary::-p-text(counts.csv)');
  await page.select('#components', 'level');
  await page.select('#option-family', 'poisson');
  await page.click('[value=fit]');
  expect(await run()).toMatch(/^The fit puts level\.sd at /);

  await page.select('#example', 'Dynamics: influenza in a school');
  await page.waitForSelector('#preview figcaption::-p-text(Simulations)');
  const paths = () => page.$eval('#preview svg', (svg) => svg.innerHTML);
  const before = await paths();
  await page.focus('[type=range]');
  await page.keyboard.press('Home');
  await expect.poll(paths, { timeout: 60_000 }).not.toBe(before);
  expect(tab.faults).toEqual([]);
});
