// Each scenario prepares a repository and names the command to kill. `tidy` is where the user is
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

export const scenarios = {
  rebuild: { args: ['--rebuild', 'pu'], prepare: sheetWithStops, tidy: 'master', done: 'pu' },

  'continue from a conflict': {
    args: ['--continue'],
    prepare(box) {
      atConflict(box);
      resolveAll(box);
    },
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
};
