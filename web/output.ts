// The place under a tab's controls: progress and a way to cancel, then an error, or the report and its downloads.

import { articleOf, htmlOf } from '../src/apps/report/page.ts';
import { Helper } from './helper.ts';
import type { Order, Outcome } from './messages.ts';

export class Output {
  private readonly helper = new Helper();
  private readonly root = document.createElement('div');
  private runs = 0;

  constructor(panel: HTMLElement, template: HTMLTemplateElement) {
    this.root.append(template.content.cloneNode(true));
    panel.append(this.root);
    this.part('button').addEventListener('click', () => this.helper.cancel());
    addEventListener('keydown', ({ key }) => key === 'Escape' && !panel.hidden && this.helper.cancel());
  }

  private part<Part extends HTMLElement>(selector: string): Part {
    return this.root.querySelector(selector) as Part;
  }

  /** Takes away whatever is shown, and shows this error if there is one. */
  reset(error = ''): void {
    this.helper.cancel();
    for (const link of this.root.querySelectorAll('a')) URL.revokeObjectURL(link.href);
    for (const selector of ['[role=status]', '[data-part=downloads]', '[data-part=report]']) {
      this.part(selector).replaceChildren();
    }
    this.part('[role=alert]').textContent = error;
  }

  private show(verb: string, { report, json, csv }: Outcome): void {
    const html = new Blob([htmlOf(report, document)], { type: 'text/html' });
    const files = [
      ['report', 'html', html],
      ['CSV', 'csv', csv],
      ['JSON', 'json', json],
    ] as const;
    for (const [label, extension, blob] of files) {
      if (!blob) continue;
      const link = { href: URL.createObjectURL(blob), download: `${verb}.${extension}`, text: `Download ${label}` };
      this.part('[data-part=downloads]').append(Object.assign(document.createElement('a'), link));
    }
    this.part('[data-part=report]').append(articleOf(report, { document }, 'h2'));
  }

  async run(order: Order): Promise<void> {
    const run = ++this.runs;
    const running = this.part('[data-part=running]');
    const status = this.part('[role=status]');
    const bar = this.part<HTMLProgressElement>('progress');
    const opener = document.activeElement as HTMLElement;
    this.reset();
    running.hidden = false;
    running.scrollIntoView({ block: 'nearest' });
    bar.removeAttribute('value');
    status.textContent = 'Working…';
    try {
      const outcome = await this.helper.ask('run', order, ({ stage, done, total }) => {
        Object.assign(bar, { max: total, value: done });
        if (status.textContent !== `${stage}…`) status.textContent = `${stage}…`;
      });
      if (run !== this.runs) return;
      status.textContent = outcome ? 'Done.' : 'Cancelled.';
      if (outcome) this.show(order.verb, outcome);
    } catch (error) {
      this.reset((error as Error).message);
    }
    if (running.contains(document.activeElement)) opener.focus();
    running.hidden = true;
  }
}
