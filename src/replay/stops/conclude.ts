// Takes in what the user did at a stop. Nothing is committed but the index.
import { readCommit } from '../../git/commit-object.ts';
import { unmergedFiles } from '../../git/index-file.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { readChanges } from '../../git/status.ts';
import { commandInProgress } from '../../git/worktree.ts';
import type { Attempt } from '../../model/attempt.ts';
import { tipOf } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { Operation } from '../../model/operation.ts';
import type { StepResult } from '../../model/result.ts';
import type { Stop } from '../../model/run.ts';
import { advice, Refusal } from '../../problem.ts';
import { shortId } from '../../wording.ts';
import { WorkTreeBackend } from '../backends/work-tree-backend.ts';
import { isSameHead, readHead, userWorkTree } from '../checkout/head.ts';
import { refuseDuringGitCommand } from '../checkout/preflight.ts';
import { removeRejects } from '../checkout/rejects.ts';
import { withResolver } from '../resolve/resolver.ts';
import { Reuse } from '../reuse/reuse.ts';
import type { AtStop } from './progress.ts';
import { reopenStep } from './reopen.ts';

const again = advice`then run '${{ continue: true }}' again`;

/** The stopped step's result, or undefined if the user aborted the step and it must run again. */
export function concludeStop(at: AtStop): Promise<StepResult | undefined> {
  const { context, build, stop } = at;
  const { repo } = context;
  return withResolver(repo, build, async (resolver) => {
    const backend = new WorkTreeBackend(context, userWorkTree(repo), resolver);
    const tip = tipOf(build);
    const isClosed =
      stop.operation &&
      !(await backend.isUnderWay(stop.operation)) &&
      !(await commandInProgress(repo));
    if (isClosed && isSameHead(await readHead(repo), { branch: null, commit: tip })) {
      await reopenStep(resolver, tip, stop);
    }
    return conclude(at, backend);
  });
}

async function conclude(at: AtStop, backend: WorkTreeBackend): Promise<StepResult | undefined> {
  const { context, build, stop } = at;
  const { repo } = context;
  const tip = tipOf(build);
  const { operation } = stop;
  const [head, staged] = await Promise.all([readHead(repo), requireAllStaged(repo)]);
  if (head.branch !== null && (operation || staged)) {
    throw new Refusal({
      message: `HEAD is on branch '${head.branch}', not at the stop`,
      hints: [`put your work there aside and run 'git checkout --detach ${shortId(tip)}',`, again],
    });
  }
  await removeRejects(repo, stop.files);

  const done = (commit: Oid): StepResult => ({
    ...stop.result,
    outcome: outcomeAfter(stop),
    reason: undefined,
    suggested: undefined,
    stopped: true,
    tip: commit,
  });

  if (operation && head.commit === tip) {
    const underWay = await backend.isUnderWay(operation);
    if (!underWay) await refuseDuringGitCommand(repo);
    if (!underWay && !staged) return undefined;
    if (!underWay && operation.kind === 'merge') {
      throw new Refusal({
        message: `the merge of '${operation.name}' was aborted, but changes are staged`,
        hints: ["put them aside with 'git stash',", again],
      });
    }

    const made = committed(
      await (stop.reason === 'refused'
        ? backend.retry(tip, operation)
        : backend.conclude(tip, operation)),
      tip,
    );
    // Settling a known conflict in the known way gives the known commit.
    const reuse = await Reuse.open(context, build);
    return done((await reuse.sameTreeCommit(build, operation, made)) ?? made);
  }

  await refuseDuringGitCommand(repo);
  const commit = head.commit ?? tip;
  if (operation) await requireStepIn(repo, commit, tip, operation);
  if (!staged) return done(commit);
  const message = `Changes made while rebuilding ${build.branch}\n`;
  return done(committed(await backend.conclude(commit, { kind: 'mark', message }), commit));
}

function outcomeAfter({ reason, operation }: Stop): StepResult['outcome'] {
  if (reason === 'conflict') return 'resolved';
  return operation?.kind === 'merge' ? 'merged' : 'applied';
}

/** Whether anything is staged. */
async function requireAllStaged(repo: Repository): Promise<boolean> {
  const [unmerged, changes] = await Promise.all([unmergedFiles(repo.git), readChanges(repo.git)]);
  if (unmerged.length > 0) {
    throw new Refusal({
      message: 'these paths are still unmerged',
      details: unmerged.map((file) => file.path),
      hints: ["resolve them and mark each with 'git add' or 'git rm',", again],
    });
  }
  if (changes.unstaged.length > 0) {
    throw new Refusal({
      message: 'these paths have unstaged changes',
      details: changes.unstaged,
      hints: ["stage them with 'git add', or undo them with 'git restore',", again],
    });
  }
  return changes.staged.length > 0;
}

function committed(attempt: Attempt, tip: Oid): Oid {
  if (attempt.kind !== 'refused') return attempt.kind === 'made' ? attempt.commit : tip;
  throw new Refusal({
    message: 'git would not make the commit',
    details: attempt.output,
    hints: ['remove the cause,', again],
  });
}

/** The user's own commit must build on the tip and, for a merge, hold the topic. */
async function requireStepIn(
  repo: Repository,
  head: Oid,
  tip: Oid,
  operation: Operation,
): Promise<void> {
  const buildsOnTip =
    (await isAncestor(repo.git, tip, head)) ||
    (operation.kind === 'fold' && (await isAmended(repo, tip)));
  const hasTopic =
    operation.kind !== 'merge' || (await isAncestor(repo.git, operation.commit, head));
  if (buildsOnTip && hasTopic) return;
  throw new Refusal({
    message:
      buildsOnTip && operation.kind === 'merge'
        ? `HEAD does not hold '${operation.name}'`
        : 'HEAD does not hold the steps before the stop',
    hints: [
      advice`to try the step again, run 'git checkout --detach ${shortId(tip)}' and '${{ continue: true }}'`,
      advice`to go on without it, run '${{ skip: true }}'`,
    ],
  });
}

async function isAmended(repo: Repository, tip: Oid): Promise<boolean> {
  const [before, after] = await Promise.all(
    [tip, (await readRef(repo, 'HEAD')) ?? tip].map((id) => readCommit(repo, id)),
  );
  return before?.parents.join() === after?.parents.join();
}
