// Carries out a patch: as a commit if it applies, as a cherry-pick if it has a three-way form, and
// otherwise as a conflict of its own.
import type { Context } from '../../context.ts';
import { treeOf, writeCommit } from '../../git/commit-object.ts';
import { editTree } from '../../git/tree-object.ts';
import type { Attempt } from '../../model/attempt.ts';
import { type Conflict, needsNoStop, settledResolutions } from '../../model/conflict.ts';
import type { Oid } from '../../model/objects.ts';
import type { GitOperation, PatchOperation } from '../../model/operation.ts';
import type { Reason } from '../../model/reason.ts';
import type { Resolver } from '../resolve/resolver.ts';
import { settleFiles } from '../resolve/settle.ts';
import { commitResult, composeCommit } from './commit-writer.ts';
import { Patcher } from './patcher.ts';
import type { TreeMerger } from './tree-merger.ts';

/** What a patch that does not simply apply needs from the rest of the build. */
interface Services {
  context: Context;
  resolver: () => Promise<Resolver>;
  merger: () => Promise<TreeMerger>;
  perform: (tip: Oid, operation: GitOperation, label: string) => Promise<Attempt>;
}

export class PatchBackend {
  readonly patcher: Patcher;

  constructor(private readonly services: Services) {
    this.patcher = new Patcher(
      services.context.repo,
      async () => (await services.resolver()).conversions,
      !services.context.settings.workspace,
    );
  }

  async perform(tip: Oid, operation: PatchOperation, label: string): Promise<Attempt> {
    const { services } = this;
    const { repo, settings } = services.context;
    const patched = await this.patcher.examine(tip, operation);
    switch (patched.kind) {
      case 'contained':
        return patched;
      case 'applies': {
        const attempt = await commitResult(services.context, tip, operation, patched);
        return remarked(attempt, patched.remark);
      }
      case 'three-way': {
        const commit = await composeCommit(repo, patched.parent, operation, patched.tree);
        const standIn = { kind: 'pick', commit: await writeCommit(repo, commit) } as const;
        const attempt = await services.perform(tip, standIn, label);
        if (attempt.kind === 'conflict' || attempt.kind === 'refused') {
          return { ...attempt, standIn };
        }
        return remarked(attempt, { kind: 'three-way' });
      }
      case 'rejected': {
        const files = await settleFiles(await services.resolver(), operation, patched);
        const tree = await editTree(repo, patched.tree, settledResolutions(files));
        const conflict = { tree, files };
        if (!needsNoStop(files, settings.autocontinue)) return { kind: 'conflict', conflict };
        return commitResult(services.context, tip, operation, { tree, conflict });
      }
    }
  }

  async trial(tip: Oid, operation: PatchOperation): Promise<Conflict> {
    const { repo } = this.services.context;
    const [patched, tree] = [await this.patcher.examine(tip, operation), await treeOf(repo, tip)];
    if (patched.kind !== 'three-way') return { tree, files: [], ...patched };
    return (await this.services.merger()).mergeTrees(
      await treeOf(repo, patched.parent),
      tree,
      patched.tree,
    );
  }
}

function remarked(attempt: Attempt, remark: Reason | undefined): Attempt {
  return attempt.kind === 'made' ? { ...attempt, remark } : attempt;
}
