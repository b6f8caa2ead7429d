// Makes a repository in the shape of git.git: 4,800 files, a long history, topics forked at
// different ages, and a conflict in about every sixth merge of 'seen'.
import { git, run } from './shell.js';

const files = 4800;
const history = 20_000;
const forkSpread = 3000;

export function generateRepository(dir, topics) {
  git('.', ['init', '-q', '-b', 'master', dir]);
  git(dir, ['fast-import', '--quiet'], { input: importStream(topics) });
  git(dir, ['switch', '-q', '-f', '-c', 'seen', 'master']);
  for (let topic = 0; topic < topics; topic++) {
    const message = `Merge branch 'topic/${topic}' into seen`;
    if (
      !run(dir, 'git', ['merge', '--no-ff', '-m', message, `topic/${topic}`], { reject: false })
        .failed
    ) {
      continue;
    }
    git(dir, ['checkout', '--theirs', '--', pathOf(contested(topic))]);
    git(dir, ['commit', '-q', '-a', '-m', message]);
  }
}

function importStream(topics) {
  const parts = [];
  let clock = 1_500_000_000;
  const data = (text) => `data ${text.length}\n${text}\n`;
  const commit = (branch, head, changes) => {
    parts.push(
      `commit refs/heads/${branch}\n${head.mark ?? ''}committer Bench <bench@example.com> ${(clock += 600)} +0000\n`,
    );
    parts.push(data(`Change at ${clock}`), head.from ?? '');
    for (const [file, line] of changes) {
      parts.push(`M 100644 inline ${pathOf(file)}\n`, data(contentOf(file, line)));
    }
  };
  commit(
    'master',
    {},
    Array.from({ length: files }, (_, file) => [file, 'start']),
  );
  // master changes the upper half of the files, and the topics the lower.
  for (let step = 1; step <= history; step++) {
    commit('master', { mark: `mark :${step}\n` }, [
      [files / 2 + ((step * 7) % (files / 2)), `master ${step}`],
    ]);
  }
  for (let topic = 0; topic < topics; topic++) {
    const branch = `topic/${topic}`;
    commit(branch, { from: `from :${history - ((topic * 379) % forkSpread)}\n` }, [
      [topic * 3, branch],
    ]);
    commit(branch, {}, [[topic * 3 + 1, branch]]);
    commit(branch, {}, [[contested(topic), branch]]);
  }
  return parts.join('');
}

/** Every sixth topic changes the file that the one before it changed. */
function contested(topic) {
  return (topic % 6 === 5 ? topic - 1 : topic) * 3 + 2;
}

function pathOf(file) {
  return `dir-${file % 24}/file-${file}.c`;
}

function contentOf(file, line) {
  return (
    Array.from({ length: 40 }, (_, index) =>
      index === 20 ? line : `line ${index} of file ${file}`,
    ).join('\n') + '\n'
  );
}
