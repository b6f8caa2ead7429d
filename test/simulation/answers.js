// Three branches that all meet one conflict, in two files with the same hunks. Here the model knows
// exactly which answer each build must have. Every answer is a word that was never used before, and
// every command fetches first and pushes last, so one model serves all clones.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { idleClones } from './choices.js';
import { entriesOf } from './model.js';
import { call } from './operations.js';
import { stageFile } from './people.js';

const branches = ['north', 'south', 'west'];
const files = ['one', 'two'];
const topics = ['warm', 'cool'];
const bases = ['coast', 'hills'];
const plainly = { onFailure: 'stop', test: '' };

/** What is remembered. An answer has a `word`, and the marks of the `glue` that was added with it. */
class Memory {
  own = new Map();
  refused = new Map(branches.map((branch) => [branch, new Set()]));
  dropped = new Map(branches.map((branch) => [branch, new Set()]));

  /** The answer that is replayed on this branch, if any. */
  answerFor(branch) {
    if (this.own.has(branch)) return this.own.get(branch);
    const others = [...this.own.values()].filter(({ word }) => !this.refused.get(branch).has(word));
    return new Set(others.map(({ word, glue }) => [word, ...glue].join())).size === 1
      ? others[0]
      : undefined;
  }

  accept(branch, word, added) {
    const [own, replayed] = [this.own.get(branch), this.answerFor(branch)];

    if (own && own.word !== word) this.refused.get(branch).add(own.word);
    this.own.set(branch, { word, glue: [...(replayed?.glue ?? []), ...added].sort() });
  }

  forget(branch) {
    this.drop(branch, this.own.get(branch)?.glue ?? []);
    for (const { word } of this.own.values()) this.refused.get(branch).add(word);
    this.own.delete(branch);
  }

  drop(branch, marks) {
    const own = this.own.get(branch);
    if (own) {
      this.own.set(branch, { ...own, glue: own.glue.filter((mark) => !marks.includes(mark)) });
    }
    for (const mark of marks) this.dropped.get(branch).add(mark);
  }

  glueFor(branch) {
    return this.answerFor(branch).glue.filter((mark) => !this.dropped.get(branch).has(mark));
  }
}

const textOf = (first, file, last) => [first, 1, 2, 3, 4, file, 5, 6, 7, 8, last].join('\n');

async function setUp(clone) {
  const { world } = clone;
  const tag = async (name, parent, first, last) => {
    const extraFiles = Object.fromEntries(files.map((file) => [file, textOf(first, file, last)]));
    const id = await world.remote.commit('scratch', [parent], [], { extraFiles });
    await world.remote.sh(`git tag ${name} ${id}; git branch -q -D scratch`);
    return id;
  };
  const coast = await tag('coast', world.root, 'grey', 'coast');
  await tag('hills', coast, 'grey', 'hills');
  for (const name of topics) await tag(name, coast, name, 'coast');
  for (const each of world.clones) await each.sh("git fetch -q origin 'refs/tags/*:refs/tags/*'");
  await call(clone, 'fetch', 'north', {});
  for (const name of branches) {
    await call(clone, 'write', name, 'base coast\nmerge warm\nmerge cool\n', {});
    assert.ifError((await call(clone, 'push', name, { test: '' })).error);
  }
  world.memory = new Memory();
}

function remembering(weight, choices, act) {
  return {
    weight,
    who: idleClones,
    choices: { sheet: fc.constantFrom(...branches), ...choices },
    async run(clone, chosen) {
      if (!clone.world.memory) await setUp(clone);
      assert.ifError((await call(clone, 'fetch', chosen.sheet, {})).error);
      await act(clone, chosen.sheet, clone.world.memory, chosen);
      assert.ifError((await call(clone, 'push', chosen.sheet, { test: '' })).error);
      clone.latest = undefined;
    },
  };
}

async function checkAnswer(clone, branch, memory) {
  const { word } = memory.answerFor(branch);
  const base = /^base (\w+)/.exec((await clone.view()).sheet(branch))[1];
  assert.equal(
    await clone.sh(`git show ${files.map((file) => `${branch}:${file}`).join(' ')}`),
    files.map((file) => textOf(`${word}-${file}`, file, base)).join('\n'),
    `'${branch}' has the wrong answer`,
  );
  const glue = (await clone.sh(`git ls-tree --name-only ${branch}`))
    .split('\n')
    .filter((name) => name.startsWith('glue'));
  assert.deepEqual(glue, memory.glueFor(branch), `'${branch}' has the wrong fixups`);
}

function stageAnswer(clone, word) {
  const write = (file) => `{ echo ${word}-${file}; git show HEAD:${file} | sed 1d; } >${file}`;
  return clone.sh(`${files.map(write).join('\n')}\ngit add ${files.join(' ')}`);
}

export const answerKinds = {
  'answer, correct or abandon a conflict': remembering(
    2,
    { how: fc.constantFrom('answer', 'confirm', 'amend', 'abort', 'skip'), glues: fc.boolean() },
    async (clone, branch, memory, { how, glues }) => {
      const { world } = clone;
      const replayed = memory.answerFor(branch);
      const { result } = await call(clone, 'rebuild', branch, { ...plainly, autocontinue: false });
      assert.equal(
        result.steps.at(-1).replays.length === files.length,
        Boolean(replayed),
        'the stop has the wrong replays',
      );

      const word = how === 'confirm' && replayed ? replayed.word : `w${world.serial}`;
      if (!['answer', 'confirm'].includes(how)) {
        await stageAnswer(clone, `wrong${world.serial}`);
        await clone.sh('git commit -q --no-edit');
      }
      if (how === 'abort' || how === 'skip') return call(clone, how, {});
      await stageAnswer(clone, word);
      const added = glues ? [await stageFile(clone, 'glue')] : [];
      if (how === 'amend') await clone.sh('git commit -q --amend --no-edit');
      await call(clone, 'continue', {});
      memory.accept(branch, word, added);
      return checkAnswer(clone, branch, memory);
    },
  ),

  'replay an answer': remembering(
    2,
    { base: fc.constantFrom(...bases), swaps: fc.boolean(), fresh: fc.boolean() },
    async (clone, branch, memory, { base, swaps, fresh }) => {
      const [, ...entries] = entriesOf((await clone.view()).sheet(branch));
      const second = entries.findLastIndex((entry) => entry.startsWith('merge'));
      const steps = swaps ? [...entries.slice(second), ...entries.slice(0, second)] : entries;
      await call(clone, 'write', branch, `base ${base}\n${steps.join('\n')}\n`, {});
      const { result } = await call(clone, 'rebuild', branch, {
        ...plainly,
        autocontinue: true,
        fresh,
      });
      const isKnown = Boolean(memory.answerFor(branch));
      clone.world.count(
        isKnown ? 'an answer that is replayed' : 'a conflict with no answer, or rival ones',
      );
      assert.equal(
        result.verdict,
        isKnown ? 'done' : 'stopped',
        `'${branch}' ends wrongly: ${JSON.stringify(result.steps)}`,
      );
      await (isKnown ? checkAnswer(clone, branch, memory) : call(clone, 'abort', {}));
    },
  ),

  'forget an answer': remembering(1, {}, async (clone, branch, memory) => {
    await call(clone, 'forget', branch, topics, {});
    memory.forget(branch);
  }),

  'drop the fixup of an answer': remembering(
    1,
    { byHand: fc.boolean() },
    async (clone, branch, memory, { byHand }) => {
      const { fixups } = (await call(clone, 'fixups', branch, {})).result;
      const listed = fixups.flatMap((fixup) => fixup.files);
      const own = memory.own.has(branch) ? memory.glueFor(branch) : [];
      assert.deepEqual(
        own.filter((mark) => !listed.includes(mark)),
        [],
        'a fixup is not listed',
      );
      const [first] = fixups;
      if (!first) return;
      const doomed =
        byHand && first.ref ? [first] : fixups.filter(({ topic }) => topic === first.topic);
      await (byHand && first.ref
        ? clone.sh(`git update-ref -d ${first.ref}`)
        : call(clone, 'dropFixup', branch, first.topic, {}));
      memory.drop(
        branch,
        doomed.flatMap((fixup) => fixup.files),
      );
    },
  ),
};
