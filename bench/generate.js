// Makes a repository in the shape of git.git: 4,800 files, a long history, topics forked at
// different ages, a conflict in about every sixth merge of 'seen', and 150 pull requests.
import { History, textOf, times } from './history.js';
import { createRepository } from './scratch-repository.js';
import { git, run } from './shell.js';

const files = 4800;
const length = 20_000;
const forkSpread = 3000;
const [topics, requests] = [64, 150];

export function generateRepository(dir) {
  makeHistory().writeTo(createRepository(dir));
  git(dir, ['switch', '-q', '-f', '-c', 'seen', 'master']);
  for (let topic = 0; topic < topics; topic++) {
    const message = `Merge branch 'topic/${topic}' into seen`;
    const merge = ['merge', '--no-ff', '-m', message, `topic/${topic}`];
    if (run(dir, 'git', merge, { expect: [0, 1] }).status === 0) continue;
    git(dir, ['checkout', '--theirs', '--', pathOf(contested(topic))]);
    git(dir, ['commit', '-q', '-a', '-m', message]);
  }
  return dir;
}

function makeHistory() {
  const history = new History();
  const change = (file, line) => [pathOf(file), textOf(file, line)];
  history.commit(
    'refs/heads/master',
    times(files, (file) => change(file, 'start')),
  );
  // master changes the upper half of the files, and the topics the lower.
  const master = times(length, (step) =>
    history.commit('refs/heads/master', [
      change(files / 2 + ((step * 7) % (files / 2)), `master ${step}`),
    ]),
  );
  const addTopic = (ref, topic) => {
    history.commit(ref, [change(topic * 3, ref)], {
      from: master.at(-1 - ((topic * 379) % forkSpread)),
    });
    history.commit(ref, [change(topic * 3 + 1, ref)]);
    history.commit(ref, [change(contested(topic), ref)]);
  };
  times(topics, (topic) => addTopic(`refs/heads/topic/${topic}`, topic));
  times(requests, (request) => addTopic(`refs/pull/${request + 1}/head`, request));
  return history;
}

/** Every sixth topic changes the file that the one before it changed. */
function contested(topic) {
  return (topic % 6 === 5 ? topic - 1 : topic) * 3 + 2;
}

function pathOf(file) {
  return `dir-${file % 24}/file-${file}.c`;
}
