// Each scenario prepares a repository and names the command to disturb. `tidy` is where the user is
// after --abort, and `done` after the command has been taken to its end.

export function resolveAll(box) {
  box.stage({ file: 'resolved\n', caller: 'adapted\n' });
}

function sheetWithStops(box) {
  box.conflictingSheet();
  box.topic('fix');
  box.git('branch', 'pu');
  box.sheet('pu', 'base master', 'merge a', 'merge b', 'fixup fix', 'pause', 'merge c');
}

function atConflict(box) {
  sheetWithStops(box);
  box.expect(1, '--rebuild', 'pu');
}

/** 'pu' is built, with a resolution, its fixup, a rule, and a topic that has landed by squash. */
function builtWithEverything(box) {
  box.commit({ news: 'one\ntwo\nthree\nfour\nfive\n' });
  box.conflictingSheet();
  box.topic('a', { news: 'a\ntwo\nthree\nfour\nfive\n' });
  box.topic('d', { news: 'd\ntwo\nthree\nfour\nonly d\n' });
  box.sheet('pu', 'base master', 'resolve news ours', 'merge a', 'merge b', 'merge c', 'merge d');
  box.git('config', 'integration.autocontinue', 'true');
  box.expect(1, '--rebuild', 'pu');
  resolveAll(box);
  box.expect(0, '--continue');
  box.sh('git switch -q master && git merge -q --squash c && git commit -q -m squash');
}

export const scenarios = {
  rebuild: {
    args: ['--rebuild', 'pu'],
    exitCode: 1,
    prepare: sheetWithStops,
    tidy: 'master',
    done: 'pu',
  },

  'continue from a conflict': {
    args: ['--continue'],
    prepare(box) {
      atConflict(box);
      resolveAll(box);
    },
    exitCode: 1,
    // The user's resolution must survive: nobody types it again.
    resolvesOnce: true,
    tidy: 'master',
    done: 'pu',
  },

  'continue from a pause': {
    args: ['--continue'],
    prepare(box) {
      atConflict(box);
      resolveAll(box);
      box.expect(1, '--continue');
      box.commit({ mine: 'made at the pause\n' });
    },
    resolvesOnce: true,
    tidy: 'master',
    done: 'pu',
  },

  abort: {
    args: ['--abort'],
    prepare: atConflict,
    onlyAborts: true,
    tidy: 'master',
    done: 'master',
  },

  all: {
    args: ['--rebuild', '--all', '--test=true'],
    prepare(box) {
      for (const name of ['a', 'b']) box.topic(name);
      box.expect(0, '--create', 'low', '--add=a');
      box.expect(0, '--create', 'top', 'low', '--add=b');
    },
    tidy: 'top',
    done: 'top',
  },

  undo: {
    args: ['--undo'],
    isDone: (box) => box.id('pu') === box.id('master'),
    prepare(box) {
      box.topic('a');
      box.expect(0, '--create', 'pu', '--add=a', '--rebuild');
    },
    tidy: 'pu',
    done: 'pu',
  },

  fetch: {
    args: ['--fetch'],
    prepare(box) {
      box.conflictingSheet();
      for (const name of ['d', 'e']) box.topic(name);
      box.sh(
        'git init -q --bare -b master ../origin.git && git remote add origin ../origin.git && git push -q origin --all',
      );
      box.expect(0, '--push', 'pu');
      box.sh('cp -R . ../other');
      const other = box.at('other');
      other.expect(1, '--add=d', '--rebuild', '--push', 'pu');
      resolveAll(other);
      other.expect(0, '--continue');
      box.expect(0, '--remove=c', 'pu');
    },
    tidy: 'master',
    done: 'master',
  },

  'a nightly in a new blobless clone': {
    args: [
      '--fetch',
      '--rebuild',
      '--push',
      '--prefix=origin/',
      '--autocontinue',
      '--on-failure=skip',
      'pu',
    ],
    prepare(box) {
      builtWithEverything(box);
      box.topic('request');
      box.sh(`git clone -q --bare . ../origin.git && git remote add origin ../origin.git
        git push -q origin request:refs/pull/1/head && git -C ../origin.git config uploadpack.allowFilter true`);
      box.expect(0, '--add=pr/1', '--push', 'pu');
      box
        .at('.')
        .sh('rm -rf repo && git clone -q --filter=blob:none "file://$PWD/origin.git" repo');
    },
    done: 'pu',
  },

  'patches that need a merge, under a hook': {
    args: ['--rebuild', '--on-failure=skip', 'pu'],
    prepare(box) {
      const text = (changes) =>
        Array.from({ length: 9 }, (_, line) => `${changes[line] ?? line}\n`).join('');
      box.commit({ file: text({}) });
      box.topic('patch', { file: text({ 4: 'patched' }) });
      box.topic('near', { file: text({ 1: 'near', 2: 'near', 6: 'near', 7: 'near' }) });
      box.topic('queue', {
        'p/series': 'one.patch\n',
        'p/one.patch': `${box.git('format-patch', '-1', '--stdout', 'patch')}\n`,
      });
      box.sheet('pu', 'base master', 'merge near', 'series queue:p');
      box.script('.git/hooks/commit-msg', ':');
    },
    done: 'pu',
  },

  'changes to a sheet': {
    args: ['--prune', '--pin=a', '--park=d', 'pu'],
    prepare: builtWithEverything,
    done: 'master',
  },

  graduate: {
    args: ['--graduate=b', '--onto=next', 'pu'],
    prepare(box) {
      builtWithEverything(box);
      box.git('branch', 'next', 'a');
      box.sheet('next', 'merge master');
    },
    done: 'next',
  },

  'the gate': {
    args: ['--status', '--exit-code', 'pu'],
    prepare(box) {
      builtWithEverything(box);
      box.expect(0, '--rebuild', '--no-checkout', 'pu');
      box.git('update-ref', '-d', 'refs/reintegrate/resolutions');
    },
    exitCode: 1,
    onlyReads: true,
    done: 'master',
  },
};
