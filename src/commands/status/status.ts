// --status: each line's state, and whether the branch is what a rebuild would make it.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { publishedRef } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { lineAbove } from '../../git/rev-list.ts';
import { absentSteps } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import type { Status } from '../../model/status.ts';
import {
  describeStep,
  isMerge,
  isMissing,
  isStep,
  labelOf,
  type Line,
  reapplies,
  type Step,
  topicOf,
} from '../../model/step.ts';
import { shortRef } from '../../model/topic.ts';
import { advice, collecting, type Problem } from '../../problem.ts';
import { buildOf, refuseOwnBase } from '../../replay/plan/plan.ts';
import { unsoundReverts } from '../../replay/plan/unsound-reverts.ts';
import { remoteCopyOf } from '../../replay/publish/rollback.ts';
import { requireExecAllowed } from '../../replay/resolve/allow-exec.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { isInLog } from '../../store/builds.ts';
import { loadCheckpoint } from '../../store/checkpoint.ts';
import { count, quote } from '../../wording.ts';
import { checkByRehearsal } from './check.ts';
import { readLines, type Survey } from './lines.ts';

/** Without the other branches that hold its topics. `listed` is how many commits of each topic are wanted. */
export async function readOwnStatus(
  context: Context,
  sheet: Sheet,
  listed: number,
): Promise<Status> {
  const { repo, settings } = context;
  const survey = await readLines(context, sheet, listed);
  const { outline, position, home, lines } = survey;
  await suggestPrefix(context, outline.steps);
  const stopped = loadCheckpoint(repo);
  const run = stopped?.builds.some((build) => build.sheet === sheet.name) ? stopped : undefined;

  const problems: Problem[] = [];
  await collecting(problems, () => refuseOwnBase(repo, sheet.name, outline.baseLine));
  const blockedBecause = [
    ...(run ? ['a run on it is in progress'] : []),
    ...problems.map(({ message }) => message),
    ...faultsIn(survey),
    ...(outline.appends && position.tip
      ? await unsoundReverts(context, { ...outline, branch: sheet.name }, position.tip)
      : []
    ).map(({ message }) => message),
    ...(await divergence(repo, survey, shortRef(publishedRef(repo, settings.remote, sheet.name)))),
  ];
  // The branch may be right all the same: a clone that only checks need not trust the sheet.
  const refused: Problem[] = [];
  for (const line of [...outline.steps.filter((step) => step.kind === 'exec'), ...outline.rules]) {
    await collecting(refused, () => requireExecAllowed(repo, line));
  }
  if (refused[0]) {
    context.listener.warn({
      ...refused[0],
      message: `a rebuild would fail here: ${refused[0].message}`,
    });
  }
  const { tip } = position;
  if (tip === null) {
    return {
      branch: sheet.name,
      home,
      base: outline.base,
      staleBecause: ['it has not been built'],
      blockedBecause,
      lines,
      run,
    };
  }
  const staleBecause = await differences(repo, survey, tip);
  // Nothing that can be compared says that it is stale, so ask what a rebuild would give.
  if (staleBecause.length + blockedBecause.length === 0) {
    const start = outline.base?.commit ?? tip;
    const build = buildOf(outline, { branch: sheet.name, sheet: sheet.name, position, start });
    staleBecause.push(...(await checkByRehearsal(context, build, tip)));
  }
  staleBecause.push(...(await newsOnRemote(repo, sheet.name, survey, settings.remote)));
  return { branch: sheet.name, base: outline.base, home, staleBecause, blockedBecause, lines, run };
}

/** In a new clone, the topics are there only as the remote's branches. */
async function suggestPrefix(context: Context, steps: readonly Step[]): Promise<void> {
  const { listener } = context;
  for (const { topic } of steps.filter(isMerge).filter(isMissing)) {
    const theirs = await remoteCopyOf(context, topic);
    if (!theirs) continue;
    const prefix = quote(`${theirs.remote}/`);
    const isSpelled = steps.some((step) => topicOf(step)?.rev.startsWith(`${theirs.remote}/`));
    listener.note({
      message: `you have no branch '${theirs.name}', but there is '${theirs.copy}'`,
      hints: isSpelled
        ? [`other lines spell the remote out, so write '${theirs.copy}' in this one too`]
        : [
            `to use the remote's branches as topics, run: git config integration.prefix ${prefix}`,
            advice`or let this set all that a clone needs: ${{ setup: true, remote: theirs.remote === 'origin' ? undefined : theirs.remote }}`,
          ],
    });
    return;
  }
}

async function differences(
  repo: Repository,
  { outline, built, lines, lacksBase, position }: Survey,
  tip: Oid,
): Promise<string[]> {
  const { base, steps, appends } = outline;
  const { record, comparison } = built;
  const moved = (comparison?.moved ?? []).filter((step) => !isMissing(step));
  const topics = lines.filter(
    ({ step, topic, setback }) =>
      isMerge(step) &&
      steps.includes(step) &&
      ((topic?.state === 'changed' && !setback && (!topic.isReverted || reapplies(steps, step))) ||
        moved.includes(step)),
  );
  const hasPatterns = [...steps, ...(record?.steps ?? [])].some(
    (step) => isMerge(step) && step.origin !== 'line',
  );
  const absent = record ? absentSteps(record).length : 0;
  const onTop =
    record && !appends && record.tip !== tip ? await lineAbove(repo.git, tip, [record.tip]) : [];
  return [
    ...(base?.commit && (lacksBase || comparison?.baseMoved)
      ? [`the base '${base.localRev}' has moved`]
      : []),
    ...(built.sheetChanged
      ? [`the sheet has changed${hasPatterns ? ', or what it matches or includes' : ''}`]
      : []),
    ...(topics.length > 0 ? [`${count(topics.length, 'topic has', 'topics have')} changed`] : []),
    ...moved.filter((step) => !isMerge(step)).map((step) => `'${describeStep(step)}' has changed`),
    ...(absent > 0 ? [`the last build lacks ${count(absent, 'step')}`] : []),
    ...(onTop.length > 0
      ? [
          `it has ${count(onTop.length, 'commit')} made by hand since the last build${tip === position.remote ? ', or by a build that --fetch would bring' : ''}`,
        ]
      : []),
  ];
}

/** What the remote's branch has that the local one, or the log, does not know of. */
async function newsOnRemote(
  repo: Repository,
  name: string,
  { outline, position }: Survey,
  remoteName: string,
): Promise<string[]> {
  const { local, remote, last, isSuperseded } = position;
  const copy = shortRef(publishedRef(repo, remoteName, name));
  if (isSuperseded) return [`your '${name}' is not the last build, which '${copy}' has`];
  if (outline.appends || !last || local === null || remote === null || remote === local) return [];
  return (await isInLog(repo, name, remote))
    ? []
    : [`'${copy}' has commits that no known build has`];
}

async function divergence(
  repo: Repository,
  { outline, position }: Survey,
  copy: string,
): Promise<string[]> {
  const { tip, remote, rewound, isSuperseded } = position;
  if (rewound === 'there' && !isSuperseded) return [`it has history that '${copy}' has given up`];
  if (
    !outline.appends ||
    rewound === 'here' ||
    tip === null ||
    remote === null ||
    (await isAncestor(repo.git, remote, tip))
  ) {
    return [];
  }
  return [`it is append-only, and lacks commits of '${copy}'`];
}

function faultsIn({ outline, lines }: Survey): string[] {
  const counts = (line: Line): boolean => !isStep(line) || outline.steps.includes(line);
  return [
    ...(outline.base?.commit === null ? [`'${outline.base.localRev}' is missing`] : []),
    ...lines.flatMap(({ step, topic }) =>
      counts(step) && isMerge(step) && topic?.isReverted && !reapplies(outline.steps, step)
        ? `'${labelOf(step)}' was reverted`
        : [],
    ),
    ...lines.flatMap(({ step, violation }) =>
      counts(step) && (isMissing(step) || violation)
        ? `'${labelOf(step)}' is ${violation ? 'forbidden' : 'missing'}`
        : [],
    ),
  ];
}
