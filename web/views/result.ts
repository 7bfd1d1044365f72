// The report of the last run, with its downloads for as long as it answers the form.

import { html, nothing } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { hyphenated } from '../../src/apps/cli/flags.ts';
import { articleOf, htmlOf } from '../../src/apps/report/page.ts';
import { download } from '../actions.ts';
import { isOutdated, type State } from '../state.ts';
import type { View } from './controls.ts';

function downloadsOf({ report, files, order }: NonNullable<State['result']>, isDrawing?: boolean): View {
  const saveReport = (): void =>
    download(`${hyphenated(order.operation)}.html`, new Blob([htmlOf(report, document)], { type: 'text/html' }));
  const buttons = files.map(
    ({ label, name, content }) =>
      html`<button type="button" @click=${() => download(name, content)}>Download ${label}</button>`,
  );
  return html`
    <div class="actions downloads">
      <button type="button" ?disabled=${isDrawing} @click=${saveReport}>Download report</button>${buttons}
    </div>`;
}

const OUTDATED = html`
  <p class="warning">Out of date: the data, the model or an option has changed since this result. Run it again.</p>`;

export function resultView(state: State): View {
  const { result, width, work } = state;
  const outdated = isOutdated(state);
  const body =
    result &&
    html`
      ${outdated ? OUTDATED : downloadsOf(result, work?.isDrawing)}
      ${guard([result.report, width], () => articleOf(result.report, { document, width }, 'h2'))}`;
  return html`<section id="result" class=${outdated ? 'outdated' : nothing}>${body ?? nothing}</section>`;
}
