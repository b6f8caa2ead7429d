// From a sheet to a build that is ready to run. Everything that can be known to fail is reported
// here, all at once, before anything has changed.
import type { Context } from '../../context.ts';
import { isAncestor } from '../../git/merge-base.ts';
import { currentBranch } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import type { Build } from '../../model/build.ts';
import type { Oid } from '../../model/objects.ts';
import {
  type BaseLine,
  isDroppable,
  isMissing,
  isStep,
  type Line,
  type Step,
  tipsOf,
  topicOf,
} from '../../model/step.ts';
import { branchNameOf, splitRev } from '../../model/topic.ts';
import { advice, collecting, fatal, Fatal, withHints } from '../../problem.ts';
import { isRule } from '../../sheet/edit.ts';
import { type Sheet, sheetLine } from '../../sheet/syntax.ts';
import { type Position, readPosition } from '../../store/position.ts';
import { quote } from '../../wording.ts';
import { rulesFor } from '../instructions/registry.ts';
import { requireExecAllowed } from '../resolve/allow-exec.ts';
import { missingSteps } from './missing.ts';
import { type Outline, outlineSheet } from './outline.ts';
import { refuseOldHistory, rewindingTo } from './rewinding.ts';
import { holdUnreachable, refuseUnreachableBase } from './unreachable.ts';

export interface Placing {
  /** The steps go on top of this branch, and `base` is passed over. */
  onto?: string;
  /** The branches that the same run builds first. They need not exist yet. */
  after?: readonly string[];
  /** Gives the steps to run in place of the sheet's. */
  only?: (steps: readonly Step[]) => Step[];
}

export async function planBuild(
  context: Context,
  sheet: Sheet,
  { onto, after = [], only }: Placing = {},
): Promise<Build> {
  const { repo, settings } = context;
  const branch = onto ?? sheet.name;
  const [whole, position] = await Promise.all([
    outlineSheet(context, sheet, { branch, expected: after }),
    readPosition(repo, branch, settings.remote),
  ]);
  const placed = onto === undefined ? whole : withoutBase(whole);
  const outline = only ? { ...placed, steps: only(placed.steps) } : placed;
  // A rule that keeps a side would keep what is to be reverted.
  const isRevert = only !== undefined && !settings.graduates && branch === sheet.name;
  const rules = outline.rules.filter(({ how }) => !isRevert || how === 'exec');
  if (onto === undefined) warnOfRestart(context, sheet);
  warnOfParkedTargets(context, outline.all);
  const mayBeMissing = (line: Line): boolean =>
    after.includes(branchNameOf(topicOf(line) ?? { rev: '' })) ||
    (settings.onFailure !== 'stop' && isDroppable(line));
  const lines = [outline.baseLine ?? [], outline.forbids, outline.rules, outline.steps].flat();
  refuseUnreachableBase(outline.baseLine, settings);
  await verifyLines(
    context,
    sheet.name,
    lines.filter((line) => !isMissing(line) || !mayBeMissing(line)),
  );
  await refuseOwnBase(repo, branch, outline.baseLine);
  await refuseOwnPatches(repo, branch, outline);

  // A base that is yet to be built is filled in when its turn has come.
  const start = outline.base
    ? (outline.base.commit ?? '0'.repeat(repo.idLength))
    : await ownTip(context, branch, position, settings.fetch || branch === sheet.name);
  const home = settings.rewinds ? await rewindingTo(context, branch, outline) : undefined;
  if (start) {
    return holdUnreachable(
      context,
      buildOf(
        { ...outline, rules, base: home ?? outline.base },
        { branch, sheet: sheet.name, position, start: home?.commit ?? start },
      ),
    );
  }
  throw fatal(
    `there is no branch '${branch}' to add to`,
    `create it with 'git branch ${quote(branch)} <rev>'${onto === undefined ? ", or start its sheet with 'base <rev>'" : ''}`,
  );
}

/** `start` is the commit that the first step runs on. */
export function buildOf(
  { base, appends, forbids, rules, steps }: Outline,
  at: { branch: string; sheet: string; position: Position; start: Oid },
): Build {
  const { branch, sheet, position, start } = at;
  return {
    branch,
    sheet,
    oldTip: position.local,
    remoteTip: position.remote,
    base: { ...(base ?? { id: branch, rev: branch, localRev: branch }), commit: start },
    appends,
    forbids,
    rules,
    steps,
    results: [],
    setbacks: {},
  };
}

/** A build on its own last result could never lose a step. */
export async function refuseOwnBase(
  repo: Repository,
  branch: string,
  base: BaseLine | undefined,
): Promise<void> {
  if (!base || !/^(HEAD|@)$/.test(splitRev(base.topic.localRev).name)) return;
  if ((await currentBranch(repo)) !== branch) return;
  throw new Fatal({
    message: `the base '${base.topic.rev}' is '${branch}' itself, so no step could ever leave it`,
    at: sheetLine(base.sheet, base.line),
    hints: [
      advice`run '${{ edit: true, name: branch }}' and name a branch; with no base, the build adds to '${branch}'`,
    ],
  });
}

/** Patches that only the branch itself has would be gone with its first rebuild. */
async function refuseOwnPatches(repo: Repository, branch: string, outline: Outline): Promise<void> {
  const { base, steps } = outline;
  if (!base?.commit) return;
  for (const step of steps.filter((each) => each.kind === 'series')) {
    const name = step.topic && branchNameOf(step.topic);
    const isOwn = /^(HEAD|@)$/.test(name ?? '') ? await currentBranch(repo) : name;
    if (isOwn !== branch) continue;
    const sources = [base.commit, ...tipsOf(steps)];
    const found = await Promise.all(sources.map((id) => repo.objects.info(`${id}:${step.folder}`)));
    if (found.some(Boolean)) continue;
    throw new Fatal({
      message: `'${step.folder}' is only on '${branch}' itself, so the rebuild would remove those patches`,
      at: sheetLine(step.sheet, step.line),
      hints: [
        `keep them on a branch of their own, as with 'git branch patches ${quote(branch)}', and name that in the line`,
      ],
    });
  }
}

function withoutBase(outline: Outline): Outline {
  return {
    ...outline,
    base: undefined,
    baseLine: undefined,
    appends: true,
    steps: outline.all.filter(isStep),
  };
}

/** An append-only branch first catches up with the remote, or no push could succeed. */
export async function ownTip(
  context: Context,
  branch: string,
  position: Position,
  catchesUp = true,
): Promise<Oid | null> {
  const { repo, settings } = context;
  const { local, remote, isSuperseded, rewound } = position;
  if (local === null || remote === null) return local ?? remote;
  if (!settings.rewinds) await refuseOldHistory(context, branch, position);
  return isSuperseded || (catchesUp && !rewound && (await isAncestor(repo.git, local, remote)))
    ? remote
    : local;
}

async function verifyLines(context: Context, name: string, lines: readonly Line[]): Promise<void> {
  const problems = await missingSteps(context.repo, lines);
  let sheet = lines.findLast(isMissing)?.sheet ?? name;
  for (const line of lines) {
    const known = problems.length;
    await collecting(problems, () => {
      if (line.kind === 'resolve') requireExecAllowed(context.repo, line);
      return isStep(line) ? rulesFor(line).verify?.(line, context) : undefined;
    });
    if (problems.length > known) ({ sheet } = line);
  }
  if (problems.length === 0) return;
  throw withHints(
    new Fatal(problems),
    advice`nothing has changed; '${{ edit: true, name: sheet }}' opens the sheet`,
  );
}

function warnOfRestart({ listener }: Context, sheet: Sheet): void {
  const active = sheet.entries.filter(({ keyword }) => keyword !== '.' && !isRule({ keyword }));
  for (const entry of active.slice(1).filter(({ keyword }) => keyword === 'base')) {
    listener.warn({
      message: "this 'base' starts over, so the steps above it are not in the result",
      at: sheetLine(sheet.name, entry.line),
    });
  }
}

function warnOfParkedTargets({ listener }: Context, all: readonly Line[]): void {
  for (const [index, line] of all.entries()) {
    const above = all[index - 1];
    if (line.kind !== 'fixup' || above?.kind !== '.' || !/^(merge|pull|pr)\s/i.test(above.text)) {
      continue;
    }
    listener.warn({
      message: 'the merge above this fixup is parked, so it folds into an earlier step',
      at: sheetLine(line.sheet, line.line),
      hints: ["park it too, with '. ' before it"],
    });
  }
}
