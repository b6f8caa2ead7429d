// Whatever rerere would replay, we do. Lines that repeat make git's diff algorithms disagree.
import test from 'ava';
import fc from 'fast-check';
import { Sandbox } from '../helpers/sandbox.js';

const text = (length) =>
  fc.array(fc.constantFrom('{\n', '}\n', '\n', 'a\n', 'b\n', 'c\n', 'd\n'), length);
const edit = fc.tuple(fc.nat(12), fc.nat(4), text({ minLength: 1, maxLength: 5 }));
const file = fc.record({
  base: text({ minLength: 10, maxLength: 14 }),
  edits: fc.tuple(edit, edit),
  later: text({ minLength: 2, maxLength: 6 }),
});

for (const style of ['merge', 'diff3']) {
  test.serial(`every file that rerere settles is replayed, in the style ${style}`, (t) => {
    const box = Sandbox.create(t);
    box.git('config', 'merge.conflictStyle', style);
    const files = fc.sample(file, { seed: Number(process.env.SEED ?? 1), numRuns: 120 });
    const commitSides = (age, start) => {
      const version = (side) =>
        Object.fromEntries(
          files.map(({ base, edits, later }, index) => {
            const [at, cut, lines] = edits[side] ?? [0, 0, []];
            // A word of its own keeps one file's resolution from settling another.
            const own = base
              .toSpliced(at, cut, ...lines)
              .join('')
              .replaceAll(/[a-d{}]/g, `$& ${index}`);
            const top = age === 'new' ? later.join('').replaceAll(/[a-d{}]/g, `$& ${index}`) : '';
            return [`f${index}`, `${top}1\n2\n3\n4\n${own}`];
          }),
        );
      box.topic(`${age}-base`, version(), start);
      box.topic(`${age}-a`, version(0), `${age}-base`);
      box.topic(`${age}-b`, version(1), `${age}-base`);
    };
    commitSides('old', 'master');
    commitSides('new', 'master');
    const resolveAll =
      "git diff --name-only --diff-filter=U | xargs sed -i '/^[<|=>]/d' && git add -u";
    const unmerged = () => box.git('diff', '--name-only', '--diff-filter=U').split('\n');

    const rerere = 'git -c rerere.enabled=true -c rerere.autoupdate=true';
    box.sh(
      `git switch -q --detach old-a; ! ${rerere} merge old-b; ${resolveAll}; ${rerere} commit -q --no-edit`,
    );
    box.sh(`git switch -q --detach new-b; ! git -c rerere.enabled=false merge new-a`);
    const conflicted = unmerged();
    box.sh(`${rerere} rerere`);
    const left = unmerged();
    box.sh('git reset -q --hard; rm -r .git/rr-cache; git switch -q master');
    t.true(conflicted.length - left.length > 20);

    box.sheet('pu', 'base old-a', 'merge old-b');
    box.expect(1, '--rebuild', 'pu');
    box.sh(resolveAll);
    box.expect(0, '--continue');
    t.regex(box.git('ls-tree', 'refs/reintegrate/resolutions'), /-0{32}$/m);
    box.sheet('pu', 'base new-b', 'merge new-a');
    box.attempt(['--rebuild', '--autocontinue', 'pu']);
    t.deepEqual(
      unmerged().filter((path) => path && !left.includes(path)),
      [],
    );
  });
}
