// -h, the man pages and the completions must offer exactly what the parser takes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { help } from '../../src/cli/help.ts';
import { allFlags, dashed } from '../../src/model/flags.ts';
import { instructionFor } from '../../src/replay/instructions/registry.ts';
import { keywords, workspaceKeywords } from '../../src/sheet/parse.ts';
import { project, Sandbox } from '../helpers/sandbox.js';

const read = (path) => readFileSync(join(project, path), 'utf8');
const sorted = (items) => [...new Set(items)].sort();
const found = (text, pattern) => sorted([...text.matchAll(pattern)].map((match) => match[1]));

const optionTable = allFlags.map((flag) => ({ ...flag, name: dashed(flag.name) }));
const names = sorted(optionTable.map(({ name }) => name));
const spellings = sorted(
  optionTable.flatMap(({ name, negated }) => (negated ? [name, `no-${name}`] : name)),
);
const shorts = sorted(optionTable.flatMap(({ short }) => short ?? []));
const choices = optionTable.flatMap((option) => option.choices?.join(' ') ?? []);

test('-h fits one screen and names every option', (t) => {
  const lines = help.trimEnd().split('\n');
  t.true(lines.length <= 35 && lines.every((line) => line.length < 80));
  t.deepEqual(found(help, /--(?:no-)?([a-z-]+)/g), names);
  t.deepEqual(found(help, / -([a-z]),/g), shorts);
});

test('the man page has an item for every option', (t) => {
  const items = read('man/git-reintegrate.1')
    .match(/^\.It Fl .*/gm)
    .join('\n');
  t.deepEqual(found(items, / -([a-z-]+)/g), spellings);
  t.deepEqual(found(items, /Fl ([a-z]) /g), shorts);
});

test('the man page of the sheet has an item for every instruction', (t) => {
  t.deepEqual(
    found(read('man/git-reintegrate-sheet.5'), /^\.It Ic (?:\\&)?(\S+)/gm),
    sorted([...keywords, ...workspaceKeywords]),
  );
  for (const keyword of keywords) t.true(instructionFor(keyword).usage.startsWith(keyword));
});

test('every completion lists the choices of each option', (t) => {
  for (const file of ['git-reintegrate.bash', '_git-reintegrate', 'git-reintegrate.fish']) {
    for (const list of choices) {
      t.true(read(`contrib/completion/${file}`).includes(list), `${file}: ${list}`);
    }
  }
});

function withSheet(t) {
  const box = Sandbox.create(t);
  box.sheet('seen', 'base master');
  box.env.COMPLETION = join(project, 'contrib/completion');
  return box;
}

test('bash offers every option, and the sheets', (t) => {
  const box = withSheet(t);
  const offers = (word) =>
    box.sh(`bash -c '. /usr/share/bash-completion/completions/git; . "$COMPLETION/git-reintegrate.bash"
      COMP_WORDS=(git reintegrate "$0"); COMP_CWORD=2; __git_wrap__git_main; echo "\${COMPREPLY[@]}"' '${word}'`);
  t.deepEqual(found(`${offers('--')} ${offers('--no-')}`, /--([a-z-]*[a-z])[ =]/g), spellings);
  t.is(offers('s').trim(), 'seen');
});

test('zsh is told of every option', (t) => {
  const specs = withSheet(t).sh(
    `zsh -c '_arguments() { print -l -- "$@" $sheets }; complete() { . "$COMPLETION/_git-reintegrate" }; complete'`,
  );
  t.deepEqual(found(specs, /^\*?--([a-z-]*[a-z])/gm), spellings);
  t.deepEqual(found(specs, /^\*?-([a-z])\+?\[/gm), shorts);
  t.regex(specs, /\nseen$/);
});

test('fish offers every option, and the sheets', (t) => {
  const box = withSheet(t);
  const offers = (word) =>
    box.sh(
      `fish -c 'source $COMPLETION/git-reintegrate.fish; complete -C "git reintegrate ${word}"'`,
    );
  t.deepEqual(found(offers('--'), /^--([a-z-]+)/gm), spellings);
  t.is(offers('s'), 'seen');
});
