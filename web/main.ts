// The page: its tabs, and the form that turns a file and a choice of model into a call.

import { deviceName } from '../src/api/text.ts';
import { type Choice, EXAMPLES, type Example, formulaOf, TERMS } from './choices.ts';
import { Helper } from './helper.ts';
import type { Fields } from './messages.ts';
import { Output } from './output.ts';

const element = <Kind extends HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;
const menu = element<HTMLSelectElement>;

const CHOICES = ['series', 'transform', 'terms', 'regressor'] as const;

const form = element<HTMLFormElement>('form');
const [picker, formula] = ['file', 'formula'].map(element<HTMLInputElement>);
const [analysis, benchmark] = ['analyse', 'benchmark'].map((id) => new Output(element(id), element('output')));
const reader = new Helper();

let file: File | undefined;
let season = 12;

const fields = (): Fields =>
  Object.fromEntries(
    [...new FormData(form)].map(([name, text]) => [name, String(text).trim()]).filter(([, text]) => text),
  );

const optionsOf = (names: readonly string[]): HTMLOptionElement[] => names.map((name) => new Option(name, name));

function writeFormula(): void {
  const choice = Object.fromEntries(CHOICES.map((id) => [id, menu(id).value])) as unknown as Choice;
  if (choice.series) formula.value = formulaOf(choice, season);
}

/** Reads a file's outline into the form, and sets the form to an example's model if it is one. */
async function open(chosen: File, example?: Example): Promise<void> {
  file = chosen;
  analysis.reset();
  element('summary').textContent = `Reading ${chosen.name}…`;
  try {
    const outline = await reader.ask('outline', { file, fields: fields() });
    if (!outline) return;
    season = outline.season;
    element('summary').textContent = outline.summary;
    menu('series').replaceChildren(...optionsOf(outline.columns));
    menu('regressor').replaceChildren(new Option('none', ''), ...optionsOf(outline.columns));
    if (example) for (const id of [...CHOICES, 'family'] as const) menu(id).value = example[id] ?? '';
    writeFormula();
    if (example?.further) formula.value += ` + ${example.further}`;
  } catch (error) {
    element('summary').textContent = '';
    element<HTMLDetailsElement>('reading').open = true;
    analysis.reset((error as Error).message);
  }
}

async function openExample(): Promise<void> {
  const example = EXAMPLES[menu('example').value];
  if (!example) return;
  const response = await fetch(example.file).catch(() => undefined);
  if (!response?.ok) return analysis.reset(`The example ${example.file} could not be loaded. Is the server running?`);
  picker.value = '';
  for (const field of element('reading').querySelectorAll<HTMLInputElement>('[name]')) field.value = '';
  await open(new File([await response.blob()], example.file), example);
}

function openPicked(): void {
  // What an example has set does not suit another file.
  if (menu('example').value) for (const id of ['example', 'transform', 'terms', 'family']) menu(id).selectedIndex = 0;
  if (picker.files?.length) void open(picker.files[0]);
}

function wireDrop(): void {
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dropping', type === 'dragover');
      if (type !== 'drop') return;
      picker.files = event.dataTransfer.files;
      element('analyse-tab').click();
      openPicked();
    });
  }
}

function wireTabs(): void {
  const tabs = [...document.querySelectorAll<HTMLElement>('[role=tab]')];
  const select = (chosen: HTMLElement): void => {
    for (const tab of tabs) {
      tab.ariaSelected = String(tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      element(tab.getAttribute('aria-controls') as string).hidden = tab !== chosen;
    }
    chosen.focus();
  };
  for (const [i, tab] of tabs.entries()) {
    tab.addEventListener('click', () => select(tab));
    tab.addEventListener('keydown', ({ key }) => /^Arrow(Left|Right)$/.test(key) && select(tabs[1 - i]));
  }
}

async function findEngine(): Promise<void> {
  const adapter = await new Helper().ask('adapter', null).catch(() => undefined);
  element('engine').textContent = adapter
    ? `Simulations run on ${deviceName(adapter)}.`
    : 'This browser offers no WebGPU, so simulations run on the CPU.';
  if (!adapter) menu('device').replaceChildren(new Option('CPU', 'cpu'));
}

menu('example').append(...optionsOf(Object.keys(EXAMPLES)));
menu('terms').append(...optionsOf(Object.keys(TERMS)));
menu('example').addEventListener('change', openExample);
picker.addEventListener('change', openPicked);
element('reading').addEventListener('change', () => file && open(file));
for (const id of CHOICES) menu(id).addEventListener('change', writeFormula);
wireDrop();
wireTabs();
const engine = findEngine();

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  if (!file) return analysis.reset('Choose a file or an example first.');
  await engine;
  const verb = (event.submitter as HTMLButtonElement).value;
  // Given steps, a bootstrap would forecast too.
  const { steps, ...others } = fields();
  await analysis.run({
    verb,
    file,
    formula: formula.value,
    fields: verb === 'forecast' ? { ...others, steps } : others,
  });
});
element('measure').addEventListener('click', () =>
  benchmark.run({ verb: 'bench', fields: menu('length').value ? { quick: 'on' } : {} }),
);
