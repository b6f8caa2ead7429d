// Topics that have landed and lost their branch, as most do. The builds still know what they were.

import type { Context } from '../../context.ts';
import { presentCommits, resolveCommit } from '../../git/rev-parse.ts';
import type { Oid } from '../../model/objects.ts';
import {
  atCommit,
  type FixupStep,
  isMerge,
  isMissing,
  isPinned,
  type Line,
  type Step,
} from '../../model/step.ts';
import { type Topic, topicWithId } from '../../model/topic.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { lastKnownCommit } from '../../store/last-built.ts';
import { impliedStep, mentions, needsNoLine } from '../instructions/recorded-fixups.ts';
import { Holdings } from '../landing/holdings.ts';
import { branchTipsOf } from '../landing/versions.ts';

/** The lines, with each such topic at its last known commit. `home` is where topics land. */
export async function withLandedCommits(
  context: Context,
  branch: string,
  lines: readonly Line[],
  home: Oid | null | undefined,
): Promise<readonly Line[]> {
  const gone = new Map<Line, Topic>();
  for (const line of lines.filter(isMerge).filter((step) => isMissing(step) && !isPinned(step))) {
    gone.set(line, {
      ...line.topic,
      commit: (await lastKnownCommit(context, branch, line.topic.id)) ?? null,
    });
  }
  if (!home || gone.size === 0) return lines;

  const holdings = new Holdings(context, home, [...lines, ...gone.values()]);
  const known: Line[] = [];
  for (const line of lines) {
    const topic = gone.get(line);
    const commit =
      topic &&
      ((await isOver(context, holdings, topic)) ? topic.commit : await holdings.forgeMerge(topic));
    known.push(commit ? atCommit(line, commit) : line);
  }
  return known;
}

/** A base that was built anew may have lost such a topic, which is then missing. */
export async function stepsOnNewBase(
  context: Context,
  steps: readonly Step[],
  bases: Record<'old' | 'anew', Oid>,
): Promise<Step[]> {
  const [was, now] = [new Holdings(context, bases.old), new Holdings(context, bases.anew)];
  const found: Step[] = [];
  for (const step of steps) {
    const isLost =
      isMerge(step) &&
      !isPinned(step) &&
      !step.topic.from &&
      !(await resolveCommit(context.repo, step.topic.localRev)) &&
      (await was.hasLanded(step.topic)) &&
      !(await now.hasLanded(step.topic));
    found.push(isLost ? { ...step, topic: { ...step.topic, commit: null } } : step);
  }
  return found;
}

/** A copy of the branch with more than has landed shows that the topic is only missing here. */
async function isOver({ repo }: Context, holdings: Holdings, topic: Topic): Promise<boolean> {
  for (const commit of [topic.commit, ...(await branchTipsOf(repo, topic))]) {
    if (!(await holdings.hasLanded(topic, commit))) return false;
  }
  return true;
}

/**
 * A fixup of two topics from a pattern has no step to follow once both have landed and their
 * branches are gone. The base may lack its change all the same, so it comes first.
 */
export async function fixupsOfLanded(
  context: Context,
  { name }: Sheet,
  lines: readonly Line[],
  home: Oid | null | undefined,
): Promise<FixupStep[]> {
  if (!home) return [];
  const fixups = await Fixups.open(context.repo, name);
  const steps: FixupStep[] = [];
  const holdings = new Holdings(context, home);
  for (const fixup of fixups.all.filter((each) => needsNoLine(fixups, each))) {
    const { owner, partner } = fixup;
    if (!owner || !partner || lines.some((line) => mentions(line, fixup))) continue;
    let hasBoth = true;
    for (const { id, commit } of [owner, partner]) {
      const [version = null] = await presentCommits(context.repo, [commit]);
      const topic = topicWithId(id, version);
      // If it only may have landed, the fixup is left out with a warning.
      hasBoth &&=
        fixup.landed?.includes(id) === true ||
        (await holdings.hasLanded(topic)) ||
        (version !== null && (await holdings.mayHaveLanded(topic, version)));
    }
    if (hasBoth) {
      steps.push(
        impliedStep({ key: name, origin: 'implied', sheet: name, line: 0, note: '' }, fixup),
      );
    }
  }
  return steps;
}
