// The shape of the source: imports run one way, files stay short, and nothing is dead.

import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../support/command.js';

/** A part may import from itself and from those before it. */
const LAYERS = [
  ['package.json', 'signatures.json', 'shaders', 'errors.ts'],
  ['limits.ts', 'options.ts'],
  ['math'],
  ['compiler'],
  ['data'],
  ['model'],
  ['runtime'],
  ['kernels'],
  ['inference'],
  ['call'],
  ['estimate'],
  ['diagnostics'],
  ['verbs'],
  ['evaluate'],
  ['methods'],
  ['api'],
  ['apps'],
  ['index.ts', 'io.ts', 'node.ts', 'web'],
];

const partOf = (path) => path.replace(/^src\//, '').split('/')[0];
const layerOf = (path) => LAYERS.findIndex((parts) => parts.includes(partOf(path)));

const read = (path) => ({ path, text: readFileSync(root + path, 'utf8') });

const filesIn = (folders, ending) =>
  folders
    .flatMap((folder) => readdirSync(root + folder, { recursive: true }).map((name) => `${folder}/${name}`))
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => ending.test(path))
    .map(read);

const sources = filesIn(['src', 'kernels', 'shaders', 'web'], /\.(ts|wgsl|css|html)$/);
const pages = [...['README.md', 'CONTRIBUTING.md'].map(read), ...filesIn(['docs'], /\.md$/)];
const others = filesIn(['test', 'bench', 'scripts'], /\.[jt]s$/);

const importsOf = ({ path, text }) =>
  [...text.matchAll(/(?:\bfrom |\bimport\(|^import )'([^']+)'/gm)].map(([, to]) =>
    to.startsWith('.') ? posix.join(posix.dirname(path), to) : `package ${to}`,
  );

const edges = sources.flatMap((file) => importsOf(file).map((to) => ({ from: file.path, to })));

it('imports run one way', () => {
  expect(sources.map(({ path }) => path).filter((path) => layerOf(path) < 0)).toEqual([]);
  const upward = ({ from, to }) =>
    !to.startsWith('package ') && partOf(from) !== partOf(to) && layerOf(to) > layerOf(from);
  expect(edges.filter(upward)).toEqual([]);
});

it('no file imports itself by way of others, even for a type or lazily', () => {
  const imports = new Map(sources.map((file) => [file.path, importsOf(file)]));
  const cleared = new Set();
  const cycles = [];
  function visit(path, trail) {
    if (trail.includes(path)) cycles.push([...trail.slice(trail.indexOf(path)), path].join(' → '));
    else if (!cleared.has(path)) for (const to of imports.get(path) ?? []) visit(to, [...trail, path]);
    if (!trail.includes(path)) cleared.add(path);
  }
  for (const path of imports.keys()) visit(path, []);
  expect(cycles).toEqual([]);
});

it("only the apps and the folders named node use Node's modules and its process", () => {
  const usesNode = ({ path, text }) =>
    edges.some(({ from, to }) => from === path && to.startsWith('package node:')) ||
    /\bprocess\.(env|argv|std|exit|platform|on)/.test(text);
  const users = sources.filter(usesNode).map(({ path }) => path);
  expect(users).toContain('src/apps/cli/main.ts');
  expect(users.filter((path) => !/^src\/(apps\/(cli|rpc|worker)|\w+\/node)\//.test(path))).toEqual([]);
});

it('no source file is over 300 lines', () => {
  expect(sources.filter(({ text }) => text.trimEnd().split('\n').length > 300).map(({ path }) => path)).toEqual([]);
});

it('every exported function, class and constant is used by another file', () => {
  const words = new Map([...sources, ...others].map(({ path, text }) => [path, new Set(text.match(/\w+/g))]));
  const users = Object.fromEntries(sources.map(({ path }) => [path, []]));
  for (const file of [...sources, ...others]) for (const to of importsOf(file)) users[to]?.push(file.path);
  const platform = sources.filter((file) => importsOf(file).includes('package #platform')).map(({ path }) => path);
  const unused = sources.flatMap(({ path, text }) =>
    [...text.matchAll(/^export (?:async )?(?:function\*?|class|const) (\w+)/gm)]
      .filter(
        ([, name]) => !(path.endsWith('/platform.ts') ? platform : users[path]).some((by) => words.get(by).has(name)),
      )
      .map(([, name]) => `${path}: ${name}`),
  );
  expect(unused).toEqual([]);
});

it('the source and the manual name nothing outside the project', () => {
  const outside = /\.\.\/shared|\/(work|tmp|home)\/|\bissue #?\d/i;
  expect([...sources, ...pages].filter(({ text }) => outside.test(text)).map(({ path }) => path)).toEqual([]);
});
