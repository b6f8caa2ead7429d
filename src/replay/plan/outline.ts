// A sheet as a flat list of steps with their revs looked up. A rev that is not found is no error
// here: a plan refuses it, and a status reports it.
import type { Context } from '../../context.ts';
import { branchRef } from '../../git/refs.ts';
import type { Wanted } from '../../model/comparison.ts';
import { keyOfQuery, nameOfQuery, type SourceQuery } from '../../model/source.ts';
import {
  type BaseLine,
  type ForbidLine,
  isMerge,
  isStep,
  type Line,
  type ResolveLine,
} from '../../model/step.ts';
import type { Topic } from '../../model/topic.ts';
import { advice, fatal, Fatal, type Hint } from '../../problem.ts';
import { isRule } from '../../sheet/edit.ts';
import { maxInstructions } from '../../sheet/parse.ts';
import { locate, type Sheet, sheetLine } from '../../sheet/syntax.ts';
import { Fixups } from '../../store/fixups/fixups.ts';
import { findSheet } from '../../store/sheets.ts';
import { SourceResults } from '../../store/source-results.ts';
import type { Location } from '../../worded-problem.ts';
import { keysOfEntries } from '../instructions/entry-keys.ts';
import type { Lookup, Scope } from '../instructions/instruction.ts';
import { withRecordedFixups } from '../instructions/recorded-fixups.ts';
import { instructionFor } from '../instructions/registry.ts';
import { isTopicLine } from '../instructions/topic-line.ts';
import { findDefaultBranch } from '../landing/default-branch.ts';
import { refuseNamesakes, reviewQuery, topicsFor, withReviewRef } from './fetched-topics.ts';
import { atLastBuild, lookUpTopic, matchingTopics } from './find-rev.ts';
import { fixupsOfLanded, withLandedCommits } from './gone-topics.ts';
import { readStoredSheet, warnOfIndented } from './read-sheet.ts';

export interface Outline extends Wanted {
  /** The last `base`, unless the branch is append-only. */
  readonly baseLine: BaseLine | undefined;
  /** Everything but the `base` lines. */
  readonly all: readonly Line[];
  readonly forbids: readonly ForbidLine[];
  readonly rules: readonly ResolveLine[];
}

const maxDepth = 32;

export interface Outlining {
  /** The branch being built, if not the sheet's own. */
  branch?: string;
  /** Names that a pattern matches even where there is no such branch yet. */
  expected?: readonly string[];
}

export async function outlineSheet(
  context: Context,
  sheet: Sheet,
  { branch = sheet.name, expected = [] }: Outlining = {},
): Promise<Outline> {
  const { repo, settings } = context;
  const written = await new Outliner(context, { branch, expected }).flatten(sheet, [sheet.name]);
  refuseNamesakes(written.filter(isMerge));
  const last = written.findLast((line) => line.kind === 'base');
  const isOwn =
    last && !last.topic.from && [sheet.name, branchRef(sheet.name)].includes(last.topic.rev);
  const baseLine = isOwn ? undefined : last;
  const home = (baseLine?.topic ?? (await findDefaultBranch(repo, sheet.name, settings)))?.commit;
  const start = last ? written.indexOf(last) + 1 : 0;
  // A base that is built in the same run will have what has landed in the default branch by then.
  const coming =
    baseLine && expected.includes(baseLine.topic.rev)
      ? await findDefaultBranch(repo, sheet.name, settings)
      : undefined;
  const known = await withLandedCommits(context, sheet.name, written, home);
  const flat = (await withLandedCommits(context, sheet.name, known, coming?.commit)).toSpliced(
    start,
    0,
    ...(await fixupsOfLanded(context, sheet, written, home)),
  );
  return {
    baseLine,
    base: baseLine?.topic,
    appends: !baseLine,
    all: flat.filter((line) => line.kind !== 'base'),
    steps: flat.slice(start).filter(isStep),
    forbids: flat.filter((line) => line.kind === 'forbid'),
    rules: flat.filter((line) => line.kind === 'resolve'),
  };
}

class Outliner {
  private entries = 0;
  private sourceResults: Promise<SourceResults> | undefined;

  constructor(
    private readonly context: Context,
    private readonly outlining: Required<Outlining>,
  ) {}

  /** `path` lists the sheets that include this one, and ends with its own name. */
  async flatten(sheet: Sheet, path: readonly string[]): Promise<Line[]> {
    const { context, outlining } = this;
    if ((this.entries += sheet.entries.length) > maxInstructions) {
      throw fatal(
        `sheet '${path[0] ?? ''}' has more than 20,000 instructions with its includes`,
        'include each sheet only once',
      );
    }
    await warnOfIndented(context, sheet);
    const keys = keysOfEntries(sheet);
    const scope: Scope = {
      ...context,
      matching: (pattern) => matchingTopics(context, pattern, outlining),
      place: (entry) => ({
        key: keys.get(entry) ?? '',
        origin: 'line',
        sheet: sheet.name,
        line: entry.line,
        note: entry.note,
      }),
      topic: (entry, rev, how) => this.topic(sheetLine(sheet.name, entry.line), rev, how),
      fetched: async (entry, query) => this.fetched(query, sheetLine(sheet.name, entry.line)),
      outlineOf: (entry, name) => this.nested(locate(sheet.name, entry), name, path),
    };
    const [fixups, lists] = await Promise.all([
      Fixups.open(context.repo, sheet.name),
      Promise.all(
        sheet.entries.map(async (entry) => instructionFor(entry.keyword).outline(entry, scope)),
      ),
    ]);
    // To delete the ref of a fixup is to drop it. Its line goes with the next command that writes.
    const lines = withoutOrphans(context, sheet, lists).filter(
      (line) => (line.kind !== 'fixup' && line.kind !== 'pick') || !fixups.lostAt(line.topic.rev),
    );
    return withRecordedFixups(context.repo, fixups, lines);
  }

  private openSourceResults(): Promise<SourceResults> {
    return (this.sourceResults ??= SourceResults.open(this.context.repo, [this.outlining.branch]));
  }

  private async fetched(query: SourceQuery, at: Location): Promise<Topic[]> {
    const sourceResults = await this.openSourceResults();
    const topics = await topicsFor(this.context, sourceResults, query, at);
    const key = keyOfQuery(query);
    if (topics.length > 0 || !this.context.settings.unreachable?.includes(key)) return topics;
    // That nothing matched last time does not show that nothing matches now.
    const rev = nameOfQuery(query);
    return [{ id: rev, rev, localRev: rev, commit: null, from: { source: query.source, key } }];
  }

  private async topic(at: Location, rev: string, how: Lookup | undefined): Promise<Topic> {
    const { repo, listener, settings } = this.context;
    const topic = await lookUpTopic(repo, rev, settings, how);
    const locked = settings.workspace?.revs?.find(([each]) => each === rev);
    if (locked) return { ...topic, commit: locked[1] };
    const query = reviewQuery(rev);
    if (query) return withReviewRef(this.context, await this.openSourceResults(), topic, query, at);
    if (topic.shadowsBranch) {
      listener.warn({
        message: `'${topic.localRev}' is ambiguous, and git does not take it for the branch`,
        at,
        hints: [`write '${branchRef(topic.localRev)}' for the branch`],
      });
    }
    return atLastBuild(this.context, topic);
  }

  private async nested(at: Location, name: string, path: readonly string[]): Promise<Line[]> {
    const { context } = this;
    const refuse = (message: string, hint: Hint): Fatal =>
      new Fatal({ message, at, hints: [hint] });
    if (path.includes(name)) {
      throw refuse(
        `the sheets include each other: ${[...path, name].join(' -> ')}`,
        "remove one of these 'include' lines",
      );
    }
    if (path.length > maxDepth) {
      throw refuse(
        `includes are nested more than ${maxDepth} deep`,
        'include the inner sheets directly',
      );
    }
    const stored = await findSheet(context.repo, name);
    if (!stored) {
      throw refuse(
        `there is no sheet '${name}' to include`,
        advice`'${{ list: true }}' shows the sheets`,
      );
    }
    return this.flatten(readStoredSheet(context, name, stored.bytes), [...path, name]);
  }
}

/** A fixup below a pattern or include that gave no step must not fold into some earlier one. */
function withoutOrphans({ listener }: Context, sheet: Sheet, lists: readonly Line[][]): Line[] {
  let isOrphaned = false;
  return sheet.entries.flatMap(({ keyword, line }, index) => {
    const steps = lists[index] ?? [];
    if (keyword !== 'fixup' && keyword !== '.' && !isRule({ keyword })) {
      isOrphaned = (isTopicLine({ keyword }) || keyword === 'include') && !steps.some(isStep);
    }
    if (keyword !== 'fixup' || !isOrphaned) return steps;
    listener.warn({
      message: 'this fixup is left out, since the line above it gives no step',
      at: sheetLine(sheet.name, line),
    });
    return [];
  });
}
