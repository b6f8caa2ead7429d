// --conflicts passes over pairs and remembers verdicts. Plain git, merging every pair, must agree.
import test from 'ava';
import { open } from '../../dist/index.js';
import { randomHistories, writeHistory } from '../helpers/random-history.js';
import { Sandbox } from '../helpers/sandbox.js';

// Files that were checked out under other attributes would count as changed.
const start =
  'start() { rm -rf .git/index .git/MERGE_* ./* .gitattributes .gitignore && git checkout -q -f --detach "$1"; }';

/** Each conflict as its topics, by real merges in a work tree. */
function everyPair(box, topics) {
  const script = `${start}
    try() { start $1 || exit; git merge -q --no-ff --no-edit $2 >&2 || { test $? = 1 || exit; return 1; }; }
    for topic in ${topics.join(' ')}; do
      if try base $topic; then git branch -f on-$topic && good="$good $topic"; else echo $topic; fi
    done
    set -- $good
    for one; do
      shift
      for other; do try on-$one on-$other || echo $one+$other; done
    done`;
  return box.sh(script).split('\n').filter(Boolean);
}

test('on random histories it finds what merging every pair finds, also when it has verdicts to reuse', async (t) => {
  t.timeout(20 * 60_000);
  const seen = { pairs: 0, conflicts: 0 };
  for (const history of randomHistories(Number(process.env.SEED ?? 1), 40)) {
    const box = Sandbox.create(t);
    writeHistory(box, history);
    const topics = history.topics.map((_, index) => `t${index}`);
    const repo = await open(box.dir, { env: box.env });
    const forecast = async (names) => {
      await repo.write('pu', ['base base', ...names.map((name) => `merge ${name}`)].join('\n'));
      return repo.conflicts('pu');
    };
    await forecast(topics.slice(-2));
    const { conflicts, clean } = await forecast(topics);
    await repo.close();
    const wanted = everyPair(box, topics);
    t.deepEqual(
      conflicts.map((each) => each.topics.join('+')),
      wanted,
      JSON.stringify(history),
    );
    t.notThrows(() =>
      box.sh(
        `${start}; start base; for topic in ${clean.join(' ')}; do git merge -q --no-ff --no-edit $topic; done`,
      ),
    );
    seen.pairs += (topics.length * (topics.length - 1)) / 2;
    seen.conflicts += wanted.filter((each) => each.includes('+')).length;
  }
  t.true(seen.conflicts > 20 && seen.conflicts < seen.pairs / 2, JSON.stringify(seen));
});
