// The page in a tab, as a user handles it. `flaws` and `barriers` serve a page of Puppeteer's too.

import { strictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export const LAPTOP = { width: 1280, height: 680 };
export const PHONE = { width: 390, height: 800 };

/** Keeps what the page offers for download, and clicks no link. */
function catchDownloads() {
  URL.createObjectURL = (blob) => {
    globalThis.downloaded = blob;
    return 'blob:';
  };
  HTMLAnchorElement.prototype.click = () => {};
}

export class Tab {
  /** The errors that the page has thrown, and its requests to any other place. */
  faults = [];

  constructor(page) {
    this.page = page;
  }

  static async open(browser, url, prepare) {
    const page = await browser.newPage({ viewport: LAPTOP });
    const tab = new Tab(page);
    page.setDefaultTimeout(120_000);
    page.on('pageerror', (error) => tab.faults.push(error.message));
    page.on('request', (one) => {
      const isOwn = one.method() === 'GET' && (one.url().includes(url) || one.url().startsWith('data:'));
      if (!isOwn) tab.faults.push(one.url());
    });
    await prepare?.(page);
    await page.goto(url);
    return tab;
  }

  /** Waits until some element of this selector has the text. */
  sees(text, selector = 'body') {
    const has = ([selector, text]) =>
      [...document.querySelectorAll(selector)].some((one) => one.textContent.includes(text));
    return this.page.waitForFunction(has, [selector, text], { polling: 50 });
  }

  text = (selector) => this.page.locator(selector).first().textContent();
  texts = (selector) => this.page.locator(selector).allTextContents();
  value = (selector) => this.page.locator(selector).inputValue();
  fill = (selector, text) => this.page.locator(selector).fill(text);
  choose = (selector, value) => this.page.locator(selector).selectOption(value);

  /** With no wait for animation frames, which are dear without a GPU. */
  click = (selector) => this.page.locator(selector).evaluate((element) => element.click());
  task = (name) => this.click(`[name=task][value=${name}]`);
  unfold = (title) =>
    this.page.locator(`details:has(> summary:has-text("${title}"))`).evaluate((one) => one.setAttribute('open', ''));

  /** Resolves once the data are plotted, or else the page shows `until`. */
  async load(name, text, until) {
    await this.page.locator('#file').setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(text) });
    if (until) await this.sees(until);
    else await this.plotted(name);
  }

  async example(name) {
    await this.choose('#example', name);
    await this.page.waitForFunction((name) => document.querySelector('#example').value === name, name);
    await this.page.locator('#result article').waitFor({ state: 'detached' });
  }

  async plotted(file) {
    await this.sees(`${file}:`, '#preview summary');
    await this.page.locator('#preview svg').first().waitFor({ state: 'attached' });
  }

  /** Resolves to the sentence that opens the result. */
  async finish() {
    await this.page.locator('#status:text-is("Done."), #run-error:not(:empty)').waitFor();
    strictEqual(await this.text('#run-error'), '');
    return this.text('.finding');
  }

  async run() {
    await this.click('[type=submit]');
    return this.finish();
  }

  async download(kind) {
    await this.page.evaluate(catchDownloads);
    await this.click(`button:text-is("Download ${kind}")`);
    return this.page.evaluate(() => globalThis.downloaded.text());
  }

  json = async () => JSON.parse(await this.download('JSON'));

  /** Whether all of an element is on the screen, with nothing over its middle. */
  isInView(selector) {
    return this.page.locator(selector).evaluate((element) => {
      const { left, top, right, bottom } = element.getBoundingClientRect();
      const above = document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
      return left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight + 1 && element.contains(above);
    });
  }

  /** What would be hard to read in the charts and tables that are shown. */
  flaws() {
    return this.page.evaluate(() => {
      const shown = (selector) => [...document.querySelectorAll(selector)].filter((one) => one.checkVisibility());
      const charts = shown('svg.plot').flatMap((svg) => {
        const box = svg.getBoundingClientRect();
        const font = (Number.parseFloat(getComputedStyle(svg).fontSize) * box.width) / svg.viewBox.baseVal.width;
        const clipped = [...svg.querySelectorAll('text')].filter((text) => {
          const { left, right, bottom } = text.getBoundingClientRect();
          return left < box.left - 1 || right > box.right + 1 || bottom > box.bottom + 1;
        });
        return [
          box.height < 180 && `a chart is ${box.height} px high`,
          font < 10 && `labels are ${font} px`,
          box.right > svg.parentElement.getBoundingClientRect().right + 1 && 'a chart is too wide',
          ...clipped.map(({ textContent }) => `"${textContent}" is clipped`),
        ];
      });
      const cut = shown('html, .block').filter((one) => one.scrollWidth > one.clientWidth + 1);
      return [...charts.filter(Boolean), ...cut.map((one) => `"${one.textContent.slice(0, 40)}" scrolls sideways`)];
    });
  }

  /** The rules of axe-core that the page breaks, each with the first place where it does. */
  async barriers() {
    if (!(await this.page.evaluate(() => 'axe' in globalThis))) await this.page.evaluate(AXE);
    const { violations } = await this.page.evaluate(() => globalThis.axe.run({ resultTypes: ['violations'] }));
    return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 150)}`);
  }
}
