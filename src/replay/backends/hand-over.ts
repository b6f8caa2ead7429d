// When the in-memory backend cannot promise git's result, and why.
import { divertedAttributes } from '../../git/attributes.ts';
import { readCommit } from '../../git/commit-object.ts';
import { commitEncoding } from '../../git/encoding.ts';
import { commitHooks, findHook, mergeHooks } from '../../git/hooks.ts';
import { stageNames } from '../../git/index-file.ts';
import type { Repository } from '../../git/repository.ts';
import { modes } from '../../git/tree-object.ts';
import { type Conflict, type ConflictFile, isOpen } from '../../model/conflict.ts';
import { lastFlag } from '../../model/merge-options.ts';
import type { Oid } from '../../model/objects.ts';
import type { GitOperation, MergeOperation } from '../../model/operation.ts';
import { type NewTree, shortlogLength } from './commit-writer.ts';
import type { Merged } from './tree-merger.ts';

export interface HandOver {
  kind: 'hand-over';
  reason: string;
  /** The merged tree and its conflicts, if it got that far. */
  merged?: Conflict;
  /** Set if only hooks are in the way: what remains is to commit this. */
  outcome?: NewTree;
}

/** A reason that is known before merging. */
export async function reasonBefore(
  repo: Repository,
  tip: Oid,
  operation: GitOperation,
  gitVersion: number,
): Promise<string | undefined> {
  if (operation.kind === 'mark') return undefined;
  const setting = repo.config.flag('merge.renormalize')
    ? 'merge.renormalize'
    : divertedAttributes(repo);
  if (setting) return `${setting} is set`;
  const strategy = strategyOf(repo, operation);
  if (strategy !== 'ort' && !keepsTree(repo, operation)) {
    return `it uses the strategy '${strategy}'`;
  }
  if (operation.kind === 'merge') return mergeReason(repo, operation, gitVersion);
  const { extraHeaders, message, author } = await readCommit(
    repo,
    operation.kind === 'pick' ? operation.commit : tip,
  );
  const plain =
    extraHeaders.every((name) => name.startsWith('gpgsig')) && (author + message).isWellFormed();
  return plain && !commitEncoding(repo)
    ? undefined
    : 'the commit has headers or an encoding that git must carry over';
}

/** A reason that shows in the merge's result. `files` are its conflicts. */
export function reasonAfter(
  { needsDriver, clean }: Merged,
  files: readonly ConflictFile[],
): string | undefined {
  if (needsDriver) return 'a custom merge driver applies';
  if (!clean && files.length === 0) return 'the conflict is in no one file';
  const submodule = files.find(
    (file) => isOpen(file) && stageNames.some((stage) => file[stage]?.mode === modes.submodule),
  );
  return submodule && `submodule '${submodule.path}' changed on both sides`;
}

/** A reason, if one of these hooks would run while `tree` is checked out. */
export async function hookReason(
  repo: Repository,
  hooks: readonly string[],
  tree: Oid,
): Promise<string | undefined> {
  const hook = await findHook(repo, hooks, tree);
  return hook && `the ${hook} hook is installed`;
}

export function hooksOf(operation: GitOperation): string[] {
  if (operation.kind !== 'merge') return commitHooks;
  return lastFlag(operation.flags, 'verify') === '--no-verify'
    ? ['prepare-commit-msg', 'post-merge']
    : mergeHooks;
}

export function keepsTree(repo: Repository, operation: GitOperation): boolean {
  return operation.kind === 'merge' && strategyOf(repo, operation) === 'ours';
}

/** Several are set apart by spaces. */
export function strategyOf({ config }: Repository, operation: GitOperation): string {
  const flags = operation.kind === 'merge' ? operation.flags : [];
  const named = flags.flatMap((flag) => /^--strategy=(.*)/.exec(flag)?.[1] ?? []).join(' ');
  return named || (config.get('pull.twohead') ?? 'ort');
}

async function mergeReason(
  repo: Repository,
  operation: MergeOperation,
  gitVersion: number,
): Promise<string | undefined> {
  const { flags, tag } = operation;
  const options = flags.filter((flag) => flag.startsWith('--strategy-option='));
  if (options.length > 0 && gitVersion < 243) return 'merge-tree takes -X only from git 2.43';
  if (options.some((flag) => /=(renormalize|subtree)/.test(flag))) {
    return 'its -X option needs a work tree';
  }
  if (lastFlag(flags, 'signoff') === '--signoff') return 'it is signed off';
  const verifying = lastFlag(flags, 'verify-signatures');
  if (
    verifying ? verifying === '--verify-signatures' : repo.config.flag('merge.verifysignatures')
  ) {
    return 'signatures are verified';
  }
  if (commitEncoding(repo) && shortlogLength(repo, operation) > 0) {
    return 'git must encode its shortlog';
  }
  if (tag === undefined) return undefined;
  const signed = (await repo.objects.read(tag, 'tag')).includes('\n-----BEGIN ');
  return signed || shortlogLength(repo, operation) > 0
    ? 'git copies the tag into the merge'
    : undefined;
}
