import { expect, it } from 'vitest';
import { checkEndings } from '../../src/apps/cli/endings.ts';

it.each([
  [{ out: 't.tex' }, /--out writes CSV.*End the name in \.csv\. Only a table of estimates/],
  [{ out: 't.docx' }, /Kalmont writes no \.docx files/],
  [{ out: 'T.TSV' }, /no \.tsv files/],
  [{ out: 'a.b/t.json' }, /use --json/],
  [{ out: 't.html' }, /use --report/],
  [{ out: 't.csv.gz' }, /Compress/],
  [{ report: 't.pdf' }, /--report writes HTML.*End the name in \.html/],
  [{ save: 'fit.rds' }, /--save writes JSON/],
])('refuses %j', (flags, message) => {
  expect(() => checkEndings(flags)).toThrow(message);
});

it('takes a name that promises no other format', () => {
  for (const out of ['t.csv', 't.CSV', 't.txt', 't.dat', 't', '/dev/stdout', 'run.2', 'nile.smooth', 'paper.tex/t'])
    expect(() => checkEndings({ out, report: 'r.htm', save: 'nile.fit' })).not.toThrow();
});
