// The system's Chromium and Firefox, headless.

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const FLAGS = [
  '--enable-unsafe-webgpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** Firefox's own traffic goes nowhere. */
const PREFERENCES = { 'network.dns.disabled': true, 'network.captive-portal-service.enabled': false };

function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);
}

/** A browser with WebGPU; undefined if there is no Chromium on PATH. */
export async function launch() {
  const executablePath = onPath('chromium', 'google-chrome');
  return executablePath && chromium.launch({ executablePath, args: FLAGS });
}

/** Undefined if there is none on PATH. Playwright needs a build of its own, so Puppeteer drives it, by WebDriver BiDi. */
export async function launchFirefox() {
  const executablePath = onPath('firefox-esr', 'firefox');
  const { launch } = await import('puppeteer-core');
  return executablePath && launch({ browser: 'firefox', executablePath, extraPrefsFirefox: PREFERENCES });
}
