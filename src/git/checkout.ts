// Moves HEAD and the files. No untracked file is overwritten, not even an ignored one.
import { lstatSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { joinNul, toBytes } from '../bytes.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { Fatal } from '../problem.ts';
import { lines } from '../wording.ts';
import { setEntries } from './index-file.ts';
import type { Git } from './process.ts';
import { branchRef } from './refs.ts';
import type { Repository } from './repository.ts';

/** Returns what the post-checkout hook and git's filters have printed. */
export async function detachAt(git: Git, commit: Oid): Promise<string[]> {
  // Our own reflog text keeps these moves out of `git checkout -`.
  const env = { GIT_REFLOG_ACTION: 'reintegrate: checkout' };
  // A filter may ask for a password, so it keeps the terminal.
  const quiet = git.uninterruptible.with({ env, isShielded: false });
  const args = ['checkout', '--quiet', '--no-overwrite-ignore', '--detach', commit, '--'];
  const { code, stderr } = await quiet.run(args, { expect: [1] });
  // Exit code 1 is also what a failing post-checkout hook gives, after the work is done.
  if (code === 0 || (await isDetachedAt(quiet, commit))) return lines(stderr);
  throw new Fatal({
    message: 'cannot update the work tree',
    details: lines(stderr),
    hints: ['move those files out of the way, then try again'],
  });
}

/** Points HEAD at a branch whose files are already checked out. `from` feeds `git checkout -`. */
export async function attachTo(git: Git, branch: string, from: string): Promise<void> {
  const reason =
    from === branch
      ? `reintegrate: returning to ${branch}`
      : `checkout: moving from ${from} to ${branch}`;
  await git.uninterruptible.run(['symbolic-ref', '-m', reason, 'HEAD', branchRef(branch)]);
}

/** Moves HEAD and the index and ends any merge in progress. The files stay as they are. */
export async function resetIndex(git: Git, commit: Oid): Promise<void> {
  await git.uninterruptible.run(['reset', '--quiet', '--mixed', commit, '--']);
}

/** Changes the index and the files from one tree to another, keeping other local changes. */
export async function switchTree(git: Git, from: Oid, to: Oid): Promise<void> {
  const args = ['read-tree', '-m', '-u', from, to];
  // It takes a file that was only touched for a changed one, and then changes nothing.
  if ((await git.uninterruptible.run(args, { expect: [128] })).code === 0) return;
  await git.run(['update-index', '-q', '--refresh'], { expect: [1] });
  await git.uninterruptible.run(args);
}

/** Settles conflicted paths, in the index and on disk. */
export async function settlePaths(
  repo: Repository,
  git: Git,
  entries: ReadonlyMap<string, TreeEntry | null>,
): Promise<void> {
  await setEntries(repo, git, entries);
  const kept = [...entries].filter(([, entry]) => entry).map(([path]) => path);
  if (kept.length > 0) {
    await git.run(['checkout-index', '--force', '--index', '-z', '--stdin'], {
      input: joinNul(kept),
    });
  }
  for (const path of [...entries.keys()].filter((each) => !kept.includes(each))) {
    const file = toBytes(join(git.place.cwd, path));
    if (lstatSync(file, { throwIfNoEntry: false })?.isDirectory() === false) rmSync(file);
  }
}

async function isDetachedAt(git: Git, commit: Oid): Promise<boolean> {
  return (
    (await git.text(['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD'])) === `${commit}\nHEAD\n`
  );
}
