// Writes the commit that `git merge`, `git cherry-pick` or `git commit` would write for a tree.
import { readCommit, tidyMessage, writeCommit, type NewCommit } from '../../git/commit-object.ts';
import { commitTree } from '../../git/commit-tree.ts';
import { shortlog } from '../../git/fmt-merge-msg.ts';
import type { Oid } from '../../git/objects.ts';
import type { WorkTree } from '../../git/private-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { requireIdentity } from '../../git/var.ts';
import type { MergeOperation, Operation, PatchOperation } from '../../store/step.ts';
import { lastFlag } from '../core/merge-options.ts';

const defaultShortlogLength = 20;

/** `spare` lends its HEAD for the shortlog. */
export async function composeCommit(
  repo: Repository,
  spare: WorkTree,
  tip: Oid,
  operation: Operation,
  tree: Oid,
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
    case 'merge': {
      const length = shortlogLength(repo, operation);
      const log = length > 0 ? await shortlog(repo, spare, tip, operation, length) : '';
      return {
        ...identity,
        tree,
        parents: [tip, operation.commit],
        message: tidyMessage(operation.message + log),
      };
    }
  }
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
export function storeCommit(
  repo: Repository,
  commit: NewCommit,
  flags: readonly string[] = [],
): Promise<Oid> {
  const sign =
    lastFlag(flags, 'gpg-sign') ??
    (repo.config.flag('commit.gpgsign') ? '--gpg-sign' : '--no-gpg-sign');
  const plain = sign === '--no-gpg-sign' && !repo.config.get('i18n.commitencoding');
  return plain ? writeCommit(repo, commit) : commitTree(repo.git, commit, sign);
}

export function shortlogLength({ config }: Repository, { flags }: MergeOperation): number {
  const flag = lastFlag(flags, 'log');
  if (flag === '--no-log') return 0;
  if (flag) return Number(flag.split('=')[1] ?? defaultShortlogLength);
  const [key, value] = config.matching(/^merge\.(log|summary)$/).at(-1) ?? [];
  if (key === undefined || value === undefined) return 0;
  return /^\d+$/.test(value) ? Number(value) : config.flag(key) ? defaultShortlogLength : 0;
}
