// `resolve <glob> lines` never drops or repeats either side's change.
import test from 'ava';
import fc from 'fast-check';
import { closeRepository, openRepository } from '../../src/git/repository.ts';
import { mergeByLines } from '../../src/replay/resolve/by-lines.ts';
import { Sandbox } from '../helpers/sandbox.js';

const runs = { seed: Number(process.env.SEED ?? 1), numRuns: 400 };

/** Takes and gives lists of lines. */
async function merger(t) {
  const box = Sandbox.create(t);
  const repo = await openRepository(box.dir, new AbortController().signal, box.env);
  t.teardown(() => closeRepository(repo));
  const bytes = (lines) => Buffer.from(lines.map((line) => `${line}\n`).join(''));
  return async (base, ours, theirs) => {
    const versions = { base: bytes(base), ours: bytes(ours), theirs: bytes(theirs) };
    return (await mergeByLines(repo, versions))?.toString().split('\n').slice(0, -1);
  };
}

const deed = fc.constantFrom('keep', 'keep', 'keep', 'keep', 'change', 'change', 'delete');
const sideOfLine = fc.record({ deed, adds: fc.integer({ min: 0, max: 7 }).map((n) => n === 0) });
const plan = fc.array(fc.tuple(sideOfLine, sideOfLine), { minLength: 2, maxLength: 6 });

const made = ({ deed: what }, at, who) =>
  ({ keep: [`${at}`], change: [`${at} ${who}`], delete: [] })[what];
const added = ({ adds }, at, who) => (adds ? [`${who} after ${at}`] : []);

test.serial('a result has each change once, and every other line in its place', async (t) => {
  const merge = await merger(t);
  const seen = { settled: 0, left: 0 };
  for (const lines of fc.sample(plan, runs)) {
    const sideOf = (side) =>
      lines.flatMap((both, at) => [...made(both[side], at, side), ...added(both[side], at, side)]);
    const [base, ours, theirs] = [lines.map((_, at) => `${at}`), sideOf(0), sideOf(1)];
    const merged = await merge(base, ours, theirs);
    seen[merged ? 'settled' : 'left']++;
    const story = JSON.stringify({ base, ours, theirs, merged });
    if (lines.some((both) => both.every((side) => side.deed === 'change'))) {
      t.is(merged, undefined, story);
    }
    if (!merged) continue;
    const wanted = [...new Set([...ours, ...theirs])].filter(
      (line) => !base.includes(line) || (ours.includes(line) && theirs.includes(line)),
    );
    t.deepEqual(merged.toSorted(), wanted.toSorted(), story);
    for (const side of [ours, theirs]) {
      t.deepEqual(
        merged.filter((line) => side.includes(line)),
        side.filter((line) => merged.includes(line)),
        story,
      );
    }
  }
  t.true(seen.settled > 100 && seen.left > 100, JSON.stringify(seen));
});

test.serial('changes to different lines are always settled', async (t) => {
  const merge = await merger(t);
  const owners = fc.array(fc.constantFrom('nobody', 'ours', 'theirs', 'both'), {
    minLength: 2,
    maxLength: 9,
  });
  for (const lines of fc.sample(owners, { ...runs, numRuns: 150 })) {
    const withChangesOf = (...names) =>
      lines.map((who, at) => `${at} v${names.includes(who) ? 2 : 1}`);
    t.deepEqual(
      await merge(withChangesOf(), withChangesOf('ours', 'both'), withChangesOf('theirs', 'both')),
      withChangesOf('ours', 'theirs', 'both'),
    );
  }
});

test.serial('where lines repeat, a line that one side adds is still there just once', async (t) => {
  const merge = await merger(t);
  const text = fc.array(fc.constantFrom('{', '}', '', 'x'), { minLength: 2, maxLength: 8 });
  const edit = fc.tuple(fc.nat(8), fc.nat(1));
  let settled = 0;
  for (const [base, ...edits] of fc.sample(fc.tuple(text, edit, edit), runs)) {
    const [ours, theirs] = edits.map(([at, cut], side) => base.toSpliced(at, cut, `side ${side}`));
    const merged = await merge(base, ours, theirs);
    if (!merged) continue;
    settled++;
    const story = JSON.stringify({ base, ours, theirs, merged });
    t.deepEqual(
      merged.filter((line) => line.startsWith('side')).sort(),
      ['side 0', 'side 1'],
      story,
    );
    t.is(merged.length, ours.length + theirs.length - base.length, story);
  }
  t.true(settled > 100);
});

test.serial('where entries share a line, a change never goes to another entry', async (t) => {
  const merge = await merger(t);
  const names = fc.shuffledSubarray([...'abcde'], { minLength: 1 });
  const bumps = fc.subarray([...'abcde'], { maxLength: 2 });
  const listOf = (entries, bumped, version) =>
    entries.flatMap((name) => [`name: ${name}`, `version: ${bumped.includes(name) ? version : 1}`]);
  let settled = 0;
  for (const [kept, own, bumped] of fc.sample(fc.tuple(names, bumps, bumps), {
    ...runs,
    numRuns: 300,
  })) {
    const [base, ours, theirs] = [
      listOf([...'bcd'], []),
      listOf(kept, own, 2),
      listOf([...'bcd'], bumped, 3),
    ];
    // What git merges by itself, or takes for a renamed entry, is not the rule's doing.
    const isRenamed =
      [...'bcd'].some((name) => !kept.includes(name)) && kept.some((name) => 'ae'.includes(name));
    const merged = !isRenamed && (await merge(base, ours, theirs));
    if (!merged) continue;
    settled++;
    const got = merged.flatMap((line, at) =>
      line === 'version: 3' ? merged[at - 1].slice(6) : [],
    );
    t.deepEqual(
      got.sort(),
      bumped.filter((name) => 'bcd'.includes(name)),
      JSON.stringify({ ours, theirs, merged }),
    );
  }
  t.true(settled > 50);
});
