// Both backends must give the same commits, to the byte, and the same conflicts.
import test from 'ava';
import { circumstances, randomHistories, writeHistory } from '../../helpers/random-history.js';
import { Sandbox } from '../../helpers/sandbox.js';

const seed = Number(process.env.SEED ?? 1);
const cases = Number(process.env.CASES ?? 5);
const date = '1700000000 +0000';

/** The hand-overs that these histories can give cause for. */
const excuses =
  /since (the conflict is (yours to look at|in no one file)|merge-tree takes -X only from|git must encode|the commit has headers or an encoding)/;

let resolvedInMemory = 0;

/** Rebuilds, and leaves each stop as `atStop` says. Notes each conflict, and where each step ran. */
function build(box, atStop) {
  const [conflicts, places] = [[], []];
  let args = ['--rebuild', '--fresh', '--autocontinue', 'pu'];
  for (;;) {
    const { exitCode, stdout, stderr } = box.attempt([...args, '-v', '--format=json']);
    if (exitCode > 1) throw new Error(stderr);
    const { steps } = JSON.parse(stdout);
    places.push(...(stderr.match(/^\w+ \S+: in .*/gm) ?? []));
    if (exitCode === 0) return { commit: box.id('pu'), conflicts, places, steps };
    conflicts.push([steps.at(-1).name, steps.at(-1).conflicts]);
    args = [atStop(steps.at(-1))];
  }
}

/** Text gets an answer that neither side has; any other path stays as git left it. */
function resolveAll(box, { conflicts }) {
  if (conflicts.length === 0) return '--skip';
  box.sh(
    `git grep -lz '^<<<<<<<' | xargs -0r sed -i -E '/^(<{7,}|>{7,})/d; s/^={7,}/and/' && git add -A`,
  );
  return '--continue';
}

function compareBackends(t, box, atStop) {
  const inMemory = build(box, atStop);
  // With a hook, the merges are in memory and the commits in the work tree.
  const hook = `${box.git('rev-parse', '--git-path', 'hooks')}/prepare-commit-msg`;
  box.script(hook, '');
  t.is(build(box, atStop).commit, inMemory.commit);
  // This sends every merge to the real git commands. No history has files that it would change.
  box.git('config', 'merge.renormalize', 'true');
  const reference = build(box, atStop);
  box.git('config', '--unset', 'merge.renormalize');
  box.write({ [hook]: null });

  t.true(inMemory.places.some((place) => place.endsWith('in memory')));
  t.deepEqual(
    inMemory.places.filter((place) => !place.endsWith('in memory') && !excuses.test(place)),
    [],
  );
  t.deepEqual(
    reference.places.filter((place) => place.endsWith('in memory')),
    [],
  );
  t.is(inMemory.commit, reference.commit);
  t.deepEqual(inMemory.conflicts, reference.conflicts);
  return inMemory;
}

for (const [index, history] of randomHistories(seed, cases).entries()) {
  // Any four histories in a row have every circumstance between them.
  const given = Object.keys(circumstances).filter((_, at) => at % 4 === (index + seed) % 4);
  test.serial(
    `memory and work tree agree on history ${index} of seed ${seed}, with ${given.join(' and ')}`,
    (t) => {
      const box = Sandbox.create(t);
      Object.assign(box.env, { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
      box.sheet('pu', ...writeHistory(box, history));
      for (const name of given) box.sh(circumstances[name]);
      const foreseen = JSON.parse(box.attempt(['--dry-run', '--format=json', 'pu']).stdout);
      const { conflicts } = compareBackends(t, box, () => '--skip');
      t.deepEqual(
        foreseen.steps
          .filter(({ outcome }) => ['conflict', 'failed'].includes(outcome))
          .map(({ name }) => name),
        conflicts.map(([name]) => name),
      );
      if (conflicts.length === 0) return;

      const tree = box.id(`${build(box, (step) => resolveAll(box, step)).commit}^{tree}`);
      const { steps, places, commit } = compareBackends(t, box, (step) => resolveAll(box, step));
      t.is(box.id(`${commit}^{tree}`), tree);
      resolvedInMemory += steps.filter(
        ({ instruction, name, outcome }) =>
          outcome === 'resolved' && places.includes(`${instruction} ${name}: in memory`),
      ).length;
    },
  );
}

test.serial('some of those histories had a resolution replayed in memory', (t) => {
  t.true(resolvedInMemory > 0);
});
