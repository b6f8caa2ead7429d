// Writes the commit that `git merge`, `git cherry-pick` or `git commit` would write for a tree.
import type { Context } from '../../context.ts';
import {
  type NewCommit,
  readCommit,
  tidyMessage,
  treeOf,
  writeCommit,
} from '../../git/commit-object.ts';
import { commitTree } from '../../git/commit-tree.ts';
import { commitEncoding, encodeCommit } from '../../git/encoding.ts';
import { isAncestor } from '../../git/merge-base.ts';
import type { Repository } from '../../git/repository.ts';
import { recordingIdentity, requireIdentity } from '../../git/var.ts';
import type { Attempt } from '../../model/attempt.ts';
import type { Conflict } from '../../model/conflict.ts';
import { lastFlag } from '../../model/merge-options.ts';
import type { Oid } from '../../model/objects.ts';
import type { MergeOperation, Operation, PatchOperation } from '../../model/operation.ts';

const defaultShortlogLength = 20;

/** `log` is the shortlog of a merge. */
export async function composeCommit(
  repo: Repository,
  tip: Oid,
  operation: Operation,
  tree: Oid,
  log = '',
): Promise<NewCommit> {
  const identity = await requireIdentity(repo);
  switch (operation.kind) {
    case 'patch':
      return {
        ...identity,
        author: authorOf(operation, identity.author),
        tree,
        parents: [tip],
        message: operation.message,
      };
    case 'exec':
    case 'mark':
      return { ...identity, tree, parents: [tip], message: operation.message };
    case 'fold':
      return { ...(await readCommit(repo, tip)), committer: identity.committer, tree };
    case 'pick':
      return {
        ...(await readCommit(repo, operation.commit)),
        committer: identity.committer,
        tree,
        parents: [tip],
      };
    case 'merge':
      return {
        ...identity,
        tree,
        parents: [tip, operation.commit],
        message: tidyMessage(operation.message + log),
      };
  }
}

/** An operation's tree, the conflict that was settled to get it, and the shortlog of a merge. */
export type NewTree = Readonly<{ tree: Oid; conflict?: Conflict; log?: string }>;

/** Ends an operation with this tree: with a commit, or with none where git would make none. */
export async function commitResult(
  { repo, settings }: Context,
  tip: Oid,
  operation: Operation,
  result: NewTree,
): Promise<Attempt> {
  const { tree, conflict, log } = result;
  if (tree === (await treeOf(repo, tip)) && (await isRedundant(repo, tip, operation))) {
    return conflict ? { kind: 'made', commit: tip, conflict } : { kind: 'contained' };
  }
  const flags = settings.dryRun
    ? ['--no-gpg-sign']
    : operation.kind === 'merge'
      ? operation.flags
      : [];
  return {
    kind: 'made',
    commit: await storeCommit(repo, await composeCommit(repo, tip, operation, tree, log), flags),
    conflict,
  };
}

export function authorOf(
  { author: { name, email, date } }: PatchOperation,
  fallback: string,
): string {
  const split = fallback.lastIndexOf('>') + 1;
  return `${name === undefined ? fallback.slice(0, split) : `${name} <${email ?? ''}>`} ${date ?? fallback.slice(split + 1)}`;
}

export async function parentsFor(repo: Repository, tip: Oid, operation: Operation): Promise<Oid[]> {
  if (operation.kind === 'fold') return (await readCommit(repo, tip)).parents;
  return operation.kind === 'merge' ? [tip, operation.commit] : [tip];
}

/** Signs it and sets its encoding, if `flags` or the configuration ask for that. */
export async function storeCommit(
  repo: Repository,
  commit: NewCommit,
  flags: readonly string[] = [],
): Promise<Oid> {
  if (isPlainCommit(repo, flags)) return writeCommit(repo, commit);
  // Git takes the user's own name as the configuration spells it.
  const isOwn = commit.author === (await recordingIdentity(repo)).author;
  const { message, config } = await encodeCommit(repo, {
    message: commit.message,
    author: isOwn ? undefined : commit.author,
  });
  return commitTree(
    repo.git.with({ config }),
    { ...commit, message },
    signFlag(repo, flags),
    isOwn,
  );
}

/** Whether it is neither signed nor in another encoding. */
export function isPlainCommit(repo: Repository, flags: readonly string[]): boolean {
  return signFlag(repo, flags) === '--no-gpg-sign' && !commitEncoding(repo);
}

function signFlag({ config }: Repository, flags: readonly string[]): string {
  return (
    lastFlag(flags, 'gpg-sign') ?? (config.flag('commit.gpgsign') ? '--gpg-sign' : '--no-gpg-sign')
  );
}

export function shortlogLength({ config }: Repository, { flags }: MergeOperation): number {
  const flag = lastFlag(flags, 'log');
  if (flag === '--no-log') return 0;
  if (flag) return Number(flag.split('=')[1] ?? defaultShortlogLength);
  const [key, value] = config.matching(/^merge\.(log|summary)$/).at(-1) ?? [];
  if (key === undefined || value === undefined) return 0;
  return /^\d+$/.test(value) ? Number(value) : config.flag(key) ? defaultShortlogLength : 0;
}

/** Whether git would make no commit, given that the tree stays the same. */
async function isRedundant(repo: Repository, tip: Oid, operation: Operation): Promise<boolean> {
  // Wrong commit dates can hide from a walk that the topic is contained.
  if (operation.kind === 'merge') return isAncestor(repo.git, operation.commit, tip);
  if (operation.kind !== 'pick') return operation.kind !== 'mark';
  const { tree, parents } = await readCommit(repo, operation.commit);
  return parents[0] === undefined || tree !== (await treeOf(repo, parents[0]));
}
