// A build is a fold over its steps: (build, step) -> the build one step on, or a stop. No branch
// moves here.
import type { Context } from '../../context.ts';
import { type Attempt, BadTopic, resultOf } from '../../model/attempt.ts';
import {
  asHeld,
  type Build,
  expandSeries,
  finishStep,
  leaveOutStep,
  nextStep,
  setbackOf,
  tipOf,
} from '../../model/build.ts';
import { identityOf } from '../../model/comparison.ts';
import { groupAt } from '../../model/group.ts';
import type { Operation } from '../../model/operation.ts';
import type { Reason } from '../../model/reason.ts';
import { isInTheWay, needsResolutions, openPaths, type StepResult } from '../../model/result.ts';
import { describeRule } from '../../model/rule.ts';
import { advanceRun, type Stop } from '../../model/run.ts';
import { describeStep, isMerge, isMissing, labelOf, type Step, topicOf } from '../../model/step.ts';
import type { ActiveRun } from '../../store/active-run.ts';
import { shortId } from '../../wording.ts';
import { setBack } from '../failures/setbacks.ts';
import { withCarriedFixups } from '../fixups/carry.ts';
import { outdatedAt } from '../fixups/outdated.ts';
import { placeFixups } from '../fixups/placement.ts';
import { Presence } from '../fixups/presence.ts';
import type { Action } from '../instructions/instruction.ts';
import { rulesFor } from '../instructions/registry.ts';
import { readHome } from '../landing/default-branch.ts';
import { withCopiesJoined } from '../landing/joined-copies.ts';
import { withSuggestions } from '../resolve/suggest.ts';
import { recordProgress } from '../stops/progress.ts';
import type { OperationRunner } from './operation-runner.ts';

/** A step that was tried, before it is known what that means for the build. */
interface Tried {
  attempt: Attempt;
  result: StepResult;
  operation?: Operation;
  /** The patches, if the step is a series. */
  expansion?: Step[];
}

export class StepRunner {
  private presence: Presence | undefined;

  constructor(
    private readonly context: Context,
    private readonly run: ActiveRun,
    private readonly branch: string,
    private readonly operations: OperationRunner,
  ) {}

  /** Runs the steps that are left, up to a stop. */
  async advance(): Promise<Stop | undefined> {
    const { context, run, branch } = this;
    for (;;) {
      const carrying = await withCarriedFixups(context, run.build(branch));
      const { backends, preludes } = this.operations;
      const build = await preludes.addTo(
        await this.withKnownConflict(await placeFixups(context, backends, carrying)),
      );
      const step = nextStep(build);
      if (!step) return undefined;
      run.apply(advanceRun, build);
      context.repo.git.checkInterrupt();
      context.listener.stepStarted(build, build.results.length);
      const next = await this.runStep(build, step);
      if ('kind' in next) return next;
      recordProgress(context, run, next);
    }
  }

  /** Sets the next step back untried, if the last build shows that it conflicts. */
  private async withKnownConflict(build: Build): Promise<Build> {
    const { settings } = this.run.state;
    const why =
      settings.onFailure === 'stop' ? undefined : this.operations.reuse.findConflict(build);
    return (why && (await setBack(this.context, build, build.results.length, why))) ?? build;
  }

  private async runStep(build: Build, step: Step): Promise<Build | Stop> {
    const { settings } = this.run.state;
    const setback = setbackOf(build, step);
    if (setback && !setback.held) {
      return leaveOutStep(build, {
        ...setback,
        outcome: 'skipped',
        leftOutBy: setback.reason.kind === 'skipped' ? 'user' : 'policy',
      });
    }

    const tried = await this.attempt(build, asHeld(build, step));
    const { attempt, result, expansion } = tried;
    if (attempt.kind === 'blocked' || this.stopsAtConflict(tried)) {
      const { conflicts, rerereIds, conflictsWith, suggested } = result;
      const why = { reason: reasonFor(result), conflicts, rerereIds, conflictsWith, suggested };
      const without = await setBack(this.context, build, build.results.length, why);
      if (without) return without;
    }
    if (attempt.kind === 'pause' || isInTheWay(result)) {
      return settings.dryRun ? foresee(build, tried) : stopFor(tried);
    }
    // A dry run goes on past a conflict that it can settle, and says that a real one would stop.
    if (this.stopsAtConflict(tried)) {
      return finishStep(build, {
        ...result,
        outcome: 'conflict',
        reason: { kind: 'would-replay' },
      });
    }
    warnIfRuledOut(this.context, step, result);
    if (expansion) return finishStep(expandSeries(build, expansion), result);
    if (!setback) return finishStep(build, result);
    const { reason, held, conflictsWith, suggested } = setback;
    return finishStep(build, {
      ...result,
      rerereIds: [result.rerereIds ?? [], setback.rerereIds ?? []].flat(),
      reason,
      held,
      conflictsWith,
      suggested,
      outcome: 'held',
      leftOutBy: 'policy',
    });
  }

  private async attempt(build: Build, step: Step): Promise<Tried> {
    const { context, operations } = this;
    const tip = tipOf(build);
    const tried = (attempt: Attempt): Tried => ({ attempt, result: resultOf(step, tip, attempt) });
    if (isMissing(step)) {
      const isUnfetched = topicOf(step)?.from?.isFetched === false;
      return tried({ kind: 'blocked', reason: { kind: isUnfetched ? 'unfetched' : 'missing' } });
    }
    try {
      const action =
        (await this.passOver(build, step)) ??
        (await rulesFor(step).action(step, { ...context, build }));
      if (action.kind === 'passed') return tried(action);
      if (action.kind === 'expand') {
        return { ...tried({ kind: 'made', commit: tip }), expansion: action.steps };
      }
      if (action.kind === 'pause') {
        const earlier = await operations.reuse.findHandMade(build);
        return tried(earlier ? { kind: 'reused', earlier } : action);
      }
      const operation = await this.withCopies(build, step, action);
      const attempt = await operations.run(build, step, operation);
      const done = { ...tried(await this.suggesting(build, attempt)), operation };
      if (!this.stopsAtConflict(done)) return done;
      const met = done.attempt.kind === 'conflict' ? done.attempt.conflict.files : undefined;
      const conflictsWith = await operations.culprits.find(build, operation, met);
      return { ...done, result: { ...done.result, conflictsWith } };
    } catch (error) {
      if (!(error instanceof BadTopic) || this.run.state.settings.onFailure === 'stop') throw error;
      return tried({ kind: 'blocked', reason: { kind: 'text', text: error.message } });
    }
  }

  private async suggesting(build: Build, attempt: Attempt): Promise<Attempt> {
    if (attempt.kind !== 'conflict') return attempt;
    const resolver = await this.operations.backends.resolver();
    const step = identityOf(groupAt(build.steps, build.results.length).lead);
    return { ...attempt, conflict: await withSuggestions(resolver, attempt.conflict, step) };
  }

  private async withCopies(build: Build, step: Step, operation: Operation): Promise<Operation> {
    const { context } = this;
    if (
      !build.appends ||
      operation.kind !== 'merge' ||
      operation.tag ||
      !isMerge(step) ||
      step.topic.from
    ) {
      return operation;
    }
    if (!(await readHome(context)).is(step.topic.id)) return operation;
    return {
      ...operation,
      commit: await withCopiesJoined(context, operation.commit, tipOf(build), build.steps),
    };
  }

  /** A fixup with no partner ends with its topic, and does not go on to the next one of that name. */
  private async passOver(build: Build, step: Step): Promise<Action | undefined> {
    if (step.kind !== 'fixup' || step.origin === 'carried') return undefined;
    const path = await outdatedAt(this.operations.backends, build, step);
    if (path !== undefined) {
      return { kind: 'passed', reason: { kind: 'for-other-resolution', name: path } };
    }
    if (step.pair) return undefined;
    const { lead } = groupAt(build.steps, build.results.length);
    this.presence ??= new Presence(this.context, build);
    if (!(await this.presence.isForNamesake(step, lead))) return undefined;
    return { kind: 'passed', reason: { kind: 'for-namesake', name: labelOf(lead, 'rev') } };
  }

  /** Whether a real run would stop, even where a dry one has settled the conflict. */
  private stopsAtConflict({ attempt, result }: Tried): boolean {
    const { dryRun, autocontinue } = this.run.state.settings;
    return attempt.kind === 'conflict' || (dryRun && !autocontinue && needsResolutions(result));
  }
}

/** A fixup is somebody's work by hand. */
function warnIfRuledOut({ listener }: Context, step: Step, { rules = [] }: StepResult): void {
  for (const { path, rule } of step.kind === 'fixup'
    ? rules.filter((use) => use.rule.how === 'ours')
    : []) {
    listener.warn({
      message: `${describeRule(rule)} drops what conflicts of '${describeStep(step)}' in '${path}'`,
      hints: [
        `'git show ${shortId(topicOf(step)?.commit ?? '')}' shows the fixup; record it anew if it is still needed`,
      ],
    });
  }
}

function stopFor({ attempt, result, operation }: Tried): Stop {
  switch (attempt.kind) {
    case 'conflict': {
      const { tree: snapshot, marked, files } = attempt.conflict;
      return {
        kind: 'stopped',
        reason: 'conflict',
        operation: attempt.standIn ?? operation,
        result,
        snapshot,
        marked,
        files,
      };
    }
    case 'refused':
      return {
        kind: 'stopped',
        reason: 'refused',
        operation: attempt.standIn ?? operation,
        result,
      };
    default:
      return { kind: 'stopped', reason: attempt.kind === 'pause' ? 'pause' : 'blocked', result };
  }
}

/** A dry run notes the stop, and goes on. */
function foresee(build: Build, { attempt, result }: Tried): Build {
  if (attempt.kind !== 'pause') return leaveOutStep(build, result);
  return finishStep(build, { ...result, outcome: 'skipped', reason: { kind: 'would-pause' } });
}

function reasonFor(result: StepResult): Reason {
  const { reason, ruleFailure } = result;
  return reason ?? { kind: 'conflict', isSettled: openPaths(result).length === 0, ruleFailure };
}
