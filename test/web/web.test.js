// The page, as `kalmont web` serves it, in headless Chromium on its WebGPU adapter.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launch } from '../support/browser.js';
import { bundled } from '../support/bundle.js';
import { kalmont, program, root } from '../support/command.js';
import { dataPath } from '../support/data.js';
import { simulatedReturns } from '../support/returns.js';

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

describe('the page', { timeout: 300_000 }, () => {
  let browser;

  beforeAll(async () => {
    browser = await launch();
  });

  afterAll(() => browser?.close());

  /** A new tab. The test fails if it throws an error, or asks anything of another place. */
  async function open(context, prepare) {
    if (!browser) context.skip('it needs Chromium on PATH');
    const page = await browser.newPage();
    const faults = [];
    page.setDefaultTimeout(240_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (one) => (one.method() === 'GET' && one.url().includes(url)) || faults.push(one.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await prepare?.(page);
    await page.goto(url);
    return page;
  }

  const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

  async function download(page, kind, tab = '#analyse') {
    const panel = page.locator(tab);
    await panel.locator('article, [role=alert]:not(:empty)').waitFor();
    expect(await panel.locator('[role=alert]').textContent()).toBe('');
    const [file] = await Promise.all([page.waitForEvent('download'), panel.getByText(`Download ${kind}`).click()]);
    return readFileSync(await file.path(), 'utf8');
  }

  async function pickExample(page, name) {
    await page.getByLabel('Example').selectOption(name);
    await page.getByText(/ rows, from /).waitFor();
  }

  it("fits the DAX from an upload on WebGPU, and gets Node's estimates", async (context) => {
    const page = await open(context);
    await page.locator('#file').setInputFiles(dataPath('eu-stock-markets.csv'));
    await page.getByText('1,860 rows').waitFor();
    await page.getByLabel('Transform').selectOption('returns');
    await page.getByLabel('Components').selectOption('Volatility with leverage');
    await press(page, 'Fit');
    const found = JSON.parse(await download(page, 'JSON'));
    const node = kalmont(['fit', 'data/eu-stock-markets.csv', 'returns(dax) ~ sv(leverage)', '--json']).json();
    expect(found.device.backend).toBe('webgpu');
    expect(Math.abs(found.loglik - node.loglik)).toBeLessThan(4 * Math.hypot(found.mcse, node.mcse));
    for (const name of ['sv.phi', 'sv.sd', 'sv.scale', 'sv.rho']) {
      expect(Math.abs(found.params[name] - node.params[name]), name).toBeLessThan(0.1 * node.se[name]);
    }
    expect(await page.locator('figcaption').allTextContents()).toEqual(
      expect.arrayContaining(['volatility', 'QQ plot of the residuals']),
    );
  });

  it('cancels a bootstrap, and then runs one to its end', async (context) => {
    const page = await open(context);
    await pickExample(page, 'Flow of the Nile');
    await page.getByLabel('Replicates').fill('5000000');
    await press(page, 'Bootstrap');
    await page.waitForFunction(() => document.querySelector('progress').max > 1e6);
    await press(page, 'Cancel');
    await page.getByText('Cancelled.').waitFor();

    await page.getByLabel('Replicates').fill('500');
    await press(page, 'Bootstrap');
    const found = JSON.parse(await download(page, 'JSON'));
    const node = kalmont(['bootstrap', 'data/nile.csv', 'flow ~ level', '--replicates', '500', '--json']).json();
    expect(found).toMatchObject({ replicates: 500, failed: 0, device: { backend: 'webgpu' } });
    const [ours, theirs] = [found, node].map(({ bootstrap }) => bootstrap['noise.sd']);
    expect(Math.abs(ours.mean - theirs.mean)).toBeLessThan(4 * Math.hypot(ours.mcse.mean, theirs.mcse.mean));
    expect((await download(page, 'CSV')).trim().split('\n')).toHaveLength(501);
    expect(await download(page, 'report')).toContain('nominal normal');
  });

  it('takes a dropped file, forgets the example before it, and asks about dates that read two ways', async (context) => {
    const page = await open(context);
    await pickExample(page, 'Van drivers and seat belts');
    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(['date;Net Sales\n01/02/2024;1,5\n01/03/2024;2,5\n01/04/2024;2\n'], 'sales.csv'));
      dispatchEvent(new DragEvent('drop', { dataTransfer }));
    });
    await page.getByText('may be 2024-02-01 or 2024-01-02').waitFor();
    await page.getByLabel('Dates').selectOption('dmy');
    await page.getByText('from 2024-02-01 to 2024-04-01').waitFor();
    expect(await page.getByLabel('Formula').inputValue()).toBe('`Net Sales` ~ level');
    expect(await page.getByLabel('Family').inputValue()).toBe('');
  });

  it('fetches the holidays when a formula names them, and takes a column named pi', async (context) => {
    const page = await open(context);
    const text = 'date,pi\n2023-12-23,99\n2023-12-24,98\n2023-12-25,31\n2023-12-26,103\n2023-12-27,100\n';
    await page.locator('#file').setInputFiles({ name: 'calls.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
    await page.getByText('5 rows').waitFor();
    await page.getByLabel('Formula').fill('pi ~ 1 + holidays(US)');
    await press(page, 'Fit');
    const { coefficients } = JSON.parse(await download(page, 'JSON'));
    expect(coefficients['holidays.christmas_day'].estimate).toBeCloseTo(-69, 6);
  });

  it('forecasts by keyboard alone', async (context) => {
    const page = await open(context);
    const tabTo = async (selector) => {
      for (let k = 0; k < 30 && !(await page.locator(`${selector}:focus`).count()); k++)
        await page.keyboard.press('Tab');
    };
    await page.keyboard.press('Tab');
    await page.keyboard.press('ArrowRight');
    expect(await page.locator('#measure').isVisible()).toBe(true);
    await page.keyboard.press('ArrowLeft');
    await tabTo('#example');
    await page.keyboard.press('A');
    await page.getByText('144 rows').waitFor();
    await tabTo('[value=forecast]');
    await page.keyboard.press('Enter');
    // R's arima gives 6.16802 for the twelfth month.
    expect(await download(page, 'CSV')).toMatch(/^1961-12,log\(passengers_thousands\),6\.1680/m);
  });

  it('runs and benchmarks on the CPU where there is no WebGPU, and says so', async (context) => {
    const withoutWebGpu = async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, body: `delete WorkerNavigator.prototype.gpu;${await response.text()}` });
    };
    const page = await open(context, (tab) => tab.route('**/page-worker.js', withoutWebGpu));
    await page.getByText('no WebGPU').waitFor();
    await pickExample(page, 'Van drivers and seat belts');
    await page.getByLabel('Formula').fill('van_drivers_killed ~ levl');
    await press(page, 'Fit');
    await page.getByText('Did you mean "level"?').waitFor();
    await page.getByLabel('Formula').fill('van_drivers_killed ~ level');
    await press(page, 'Smooth');
    await page.getByText('Done.').waitFor();
    expect(JSON.parse(await download(page, 'JSON')).device.backend).toBe('cpu');

    await page.getByRole('tab', { name: 'Benchmark' }).click();
    await page.getByLabel('Length').selectOption('quick');
    await press(page, 'Run the benchmark');
    const { measurements } = JSON.parse(await download(page, 'JSON', '#benchmark'));
    const jobs = measurements
      .filter(({ device, perSecond }) => device === 'CPU' && perSecond > 0)
      .map(({ job }) => job);
    expect([...new Set(jobs)]).toEqual(['draws', 'weights', 'refits']);
    expect(await page.locator('#benchmark article').textContent()).toMatch(/kalmont bench --quick(?! on)/);
    expect(await page.locator('#benchmark figure').count()).toBeGreaterThan(0);
  });

  it("shares a script's CPU work among workers, and does without them where their file is missing", async (context) => {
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
      const page = await open(context, async (tab) => {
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
