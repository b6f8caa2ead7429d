// A build is a fold over its steps: (tip, step) -> a new tip, or a stop. No branch moves here.
import {
  tipOf,
  type Build,
  type Setback,
  type Settings,
  type Stop,
} from '../../store/checkpoint.ts';
import { labelOf, type Operation, type Step, type StepResult } from '../../store/step.ts';
import { BadTopic, type Attempt } from '../core/attempt.ts';
import type { Context } from '../core/listener.ts';
import { instructionFor } from '../plan/registry.ts';
import { findCulprits } from './culprits.ts';
import type { Performer } from './performer.ts';
import { addResult, leaveOut, resultOf } from './results.ts';
import { setBack, setbackKey } from './setbacks.ts';

export class Interpreter {
  constructor(
    private readonly context: Context,
    private readonly settings: Settings,
    private readonly build: Build,
    private readonly performer: Performer,
  ) {}

  /** Runs the steps that are left, up to a stop. */
  async advance(): Promise<Stop | undefined> {
    const { context, build } = this;
    for (let step; (step = build.steps[build.results.length]);) {
      context.repo.git.checkInterrupt();
      context.listener.stepStarted(build, build.results.length);
      const setback = build.setbacks[setbackKey(step)];
      if (setback && !setback.held) {
        leaveOut(context.listener, build, { ...setback, outcome: 'skipped', leftOutBy: 'policy' });
        continue;
      }
      const stop = await this.runStep(
        setback?.held ? { ...step, commit: setback.held.commit, tag: undefined } : step,
        setback,
      );
      if (stop) return stop;
    }
    return undefined;
  }

  private async runStep(step: Step, holding: Setback | undefined): Promise<Stop | undefined> {
    const { context, settings, build, performer } = this;
    const { repo, listener } = context;
    const [tip, index] = [tipOf(build), build.results.length];
    const { attempt, operation } = await this.attempt(step);
    const result: StepResult = {
      ...resultOf(step, tip, attempt),
      key: operation && performer.reuse.keyOf(tip, operation),
    };
    const isForeseen = settings.dryRun && !settings.autocontinue && result.conflicts !== undefined;
    if (operation && (attempt.kind === 'conflict' || isForeseen)) {
      result.conflictsWith = await findCulprits(repo, performer.sides, build, operation);
    }

    if (attempt.kind === 'conflict' || attempt.kind === 'barred' || isForeseen) {
      const { conflicts, conflictsWith } = result;
      if (
        await setBack(repo, build, settings, index, {
          reason: reasonFor(result),
          conflicts,
          conflictsWith,
        })
      ) {
        return undefined;
      }
    }
    switch (attempt.kind) {
      case 'pause':
        performer.reuse.end();
        if (!settings.dryRun) return { kind: 'stopped', reason: 'pause', result };
        addResult(listener, build, {
          ...result,
          outcome: 'skipped',
          reason: 'a rebuild would wait here',
        });
        return undefined;
      case 'conflict':
      case 'refused':
      case 'barred': {
        const conflict = attempt.kind === 'conflict' ? attempt.conflict : undefined;
        if (!settings.dryRun) {
          return {
            kind: 'stopped',
            reason: attempt.kind,
            operation: ('standIn' in attempt ? attempt.standIn : undefined) ?? operation,
            result,
            snapshot: conflict?.tree,
            files: conflict?.files,
          };
        }
        leaveOut(listener, build, result);
        return undefined;
      }
      default:
        // A dry run goes on past a conflict that it can settle, and says that a real one would stop.
        if (isForeseen) Object.assign(result, { outcome: 'conflict', reason: settledReason });
        addResult(
          listener,
          build,
          holding
            ? {
                ...result,
                reason: holding.reason,
                held: holding.held,
                conflictsWith: holding.conflictsWith,
                outcome: 'held',
                leftOutBy: 'policy',
              }
            : result,
        );
        return undefined;
    }
  }

  private async attempt(step: Step): Promise<{ attempt: Attempt; operation?: Operation }> {
    const { context, settings, build } = this;
    if (step.commit === null) return { attempt: { kind: 'barred', reason: 'it was not found' } };
    let operation: Operation | undefined;
    const perform = (asked: Operation): Promise<Attempt> =>
      this.performer.perform(step, (operation = asked));
    const turn = {
      ...context,
      settings,
      build,
      index: build.results.length,
      tip: tipOf(build),
      perform,
    };
    try {
      const attempt = (await instructionFor(step.instruction).run?.(step, turn)) ?? {
        kind: 'contained',
      };
      return { attempt, operation };
    } catch (error) {
      if (!(error instanceof BadTopic) || settings.onFailure === 'stop') throw error;
      return { attempt: { kind: 'barred', reason: error.message } };
    }
  }
}

const settledReason = 'recorded resolutions settle it, given --autocontinue';

function reasonFor({
  reason,
  conflicts = [],
  conflictsWith = [],
  replays = [],
}: StepResult): string {
  const what =
    conflictsWith.length > 0
      ? `it conflicts with ${conflictsWith.map((name) => labelOf({ name, args: [] })).join(', ')}`
      : 'it conflicts';
  return reason ?? (replays.length === conflicts.length ? `${what}; ${settledReason}` : what);
}
