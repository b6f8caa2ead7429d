// When the in-memory backend cannot promise git's result, and why.
import { divertedAttributes } from '../../git/attributes.ts';
import { readCommit } from '../../git/commit-object.ts';
import { commitHooks, installedHooks, mergeHooks } from '../../git/hooks.ts';
import { stageNames } from '../../git/index-file.ts';
import type { Repository } from '../../git/repository.ts';
import { modes } from '../../git/tree-object.ts';
import type { ConflictFile } from '../../model/conflict.ts';
import { lastFlag } from '../../model/merge-options.ts';
import type { Oid } from '../../model/objects.ts';
import type { GitOperation, MergeOperation } from '../../model/operation.ts';
import { shortlogLength } from './commit-writer.ts';
import type { Merged } from './tree-merger.ts';

export interface HandOver {
  kind: 'hand-over';
  reason: string;
}

/** A reason that is known before merging. */
export async function reasonBefore(
  repo: Repository,
  tip: Oid,
  operation: GitOperation,
  runHooks: boolean,
  gitVersion: number,
): Promise<string | undefined> {
  const hook = runHooks ? installedHooks(repo, hooksOf(operation))[0] : undefined;
  if (hook) return `the ${hook} hook is installed`;
  if (operation.kind === 'mark') return undefined;
  const setting = repo.config.flag('merge.renormalize')
    ? 'merge.renormalize'
    : divertedAttributes(repo);
  if (setting) return `${setting} is set`;
  const strategy =
    (operation.kind === 'merge' ? strategiesOf(operation) : '') ||
    (repo.config.get('pull.twohead') ?? 'ort');
  if (strategy !== 'ort') return `it uses the strategy '${strategy}'`;
  if (operation.kind === 'merge') return mergeReason(repo, operation, gitVersion);
  const { extraHeaders, message, author } = await readCommit(
    repo,
    operation.kind === 'pick' ? operation.commit : tip,
  );
  const plain =
    extraHeaders.every((name) => name.startsWith('gpgsig')) && (author + message).isWellFormed();
  return plain && !repo.config.get('i18n.commitencoding')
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
    (file) => !file.replay && stageNames.some((stage) => file[stage]?.mode === modes.submodule),
  );
  return submodule && `submodule '${submodule.path}' changed on both sides`;
}

function hooksOf(operation: GitOperation): string[] {
  if (operation.kind !== 'merge') return commitHooks;
  return lastFlag(operation.flags, 'verify') === '--no-verify'
    ? ['prepare-commit-msg', 'post-merge']
    : mergeHooks;
}

function strategiesOf({ flags }: MergeOperation): string {
  return flags.flatMap((flag) => /^--strategy=(.*)/.exec(flag)?.[1] ?? []).join(' ');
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
  if (tag === undefined) return undefined;
  const signed = (await repo.objects.read(tag, 'tag')).includes('\n-----BEGIN ');
  return signed || shortlogLength(repo, operation) > 0
    ? 'git copies the tag into the merge'
    : undefined;
}
