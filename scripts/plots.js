// npm run plots: renews the manual's plots from real reports. It needs Chromium on PATH.
// `![TITLE](plots/NAME.png)` is the figure whose title starts so, in the NAME.html that the page's own commands write.

import { execSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launch } from '../test/support/browser.js';
import { program, root } from '../test/support/command.js';
import { blocksOf, commandsOf, pages, textOf } from '../test/support/manual.js';

const browser = await launch();
if (!browser) throw new Error('There is no Chromium on PATH.');
const cwd = mkdtempSync(join(tmpdir(), 'kalmont-plots-'));
try {
  for (const folder of ['data', 'examples']) symlinkSync(root + folder, join(cwd, folder));
  const tab = await browser.newPage({ viewport: { width: 760, height: 900 }, colorScheme: 'light' });
  for (const page of pages) {
    const waiting = blocksOf(page).flatMap(commandsOf);
    for (const [, title, name] of textOf(page).matchAll(/!\[(.*?)\]\((?:\.\.\/)?plots\/(.*?)\.png\)/g)) {
      const upToReport = waiting.splice(0, 1 + waiting.findIndex((words) => words.includes(`--report ${name}.html`)));
      for (const words of upToReport) execSync(`"${process.execPath}" "${program}" ${words}`, { cwd, stdio: 'pipe' });
      await tab.goto(pathToFileURL(join(cwd, `${name}.html`)).href);
      const titles = await tab.locator('figure figcaption').allTextContents();
      const at = titles.findIndex((one) => one.startsWith(title));
      if (at < 0) throw new Error(`${name}.html has no figure "${title}", but only: ${titles.join('; ')}.`);
      await tab
        .locator('figure')
        .nth(at)
        .screenshot({ style: 'figure { padding: 12px }', path: `${root}docs/plots/${name}.png` });
      console.log(`docs/plots/${name}.png`);
    }
  }
} finally {
  await browser.close();
  rmSync(cwd, { recursive: true });
}
