// Turns a change to a topic into changes to the lines of one sheet: its own lines, and the patterns
// and queries that bring it.
import { basename } from 'node:path';
import { type Context, silenced } from '../../context.ts';
import { isBranchName } from '../../git/refs.ts';
import { withoutLogin } from '../../git/remote.ts';
import type { TopicChange } from '../../model/command.ts';
import type { Oid } from '../../model/objects.ts';
import { isPattern } from '../../model/pattern.ts';
import { isSameSource } from '../../model/source.ts';
import { isMerge, isPinned, nameOf, type Step } from '../../model/step.ts';
import { isNamed, shortRef, withoutPrefix, withPrefix } from '../../model/topic.ts';
import { advice, Fatal } from '../../problem.ts';
import { lineOfStep } from '../../replay/instructions/entry-keys.ts';
import { parkedTopic } from '../../replay/instructions/parked.ts';
import {
  isTopicLine,
  mergeOptionsIn,
  readTopicLine,
  revIn,
  topicEntry,
  topicIdIn,
} from '../../replay/instructions/topic-line.ts';
import { missingRevs } from '../../replay/plan/missing.ts';
import { outlineSheet } from '../../replay/plan/outline.ts';
import {
  appendEntry,
  appendToGroup,
  parkGroup,
  removeEntries,
  reword,
  unparkGroup,
  withoutOption,
} from '../../sheet/edit.ts';
import { makeEntry } from '../../sheet/print.ts';
import { type Entry, type Sheet, valuesOf } from '../../sheet/syntax.ts';
import { standingBuilds } from '../../store/builds.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { listSheets } from '../../store/sheets.ts';
import { revToStore } from '../revs/rev-to-store.ts';
import { backInPatterns, outOfPatterns, patternsBringing } from './patterns.ts';
import { remoteTopicEntry } from './remote-topic.ts';

export class TopicEditor {
  private constructor(
    private readonly context: Context,
    readonly sheet: Sheet,
    private readonly typed: string,
    /** The topic as a pattern would spell it. */
    private readonly name: string,
    /** The lines that merge it by its name. */
    private readonly own: readonly Entry[],
    private readonly patterns: readonly Entry[],
  ) {}

  static async open(context: Context, sheet: Sheet, typed: string): Promise<TopicEditor> {
    const { prefix } = context.settings;
    const name = withoutPrefix(prefix, shortRef(typed));
    const own = sheet.entries
      .filter(isTopicLine)
      .filter((entry) => isNamed({ id: topicIdIn(entry), rev: revIn(entry) }, typed, prefix));
    const sources = own.flatMap((entry) => readTopicLine(entry).query?.source ?? []);
    if (sources.some((source) => !isSameSource(source, sources[0] ?? ''))) {
      throw new Fatal({
        message: `two sources give a topic the name '${name}', so it is not clear which is meant`,
        details: sources.map(withoutLogin),
        hints: [advice`change the one that you mean with '${{ edit: true, name: sheet.name }}'`],
      });
    }
    const matching = patternsBringing(sheet, name).filter((entry) => !own.includes(entry));
    // A name that a pattern only might match is likely a typo.
    let isThere =
      matching.length === 0 || isPattern(name) || (await revToStore(context, name)) !== undefined;
    for (const branch of isThere ? [] : await listSheets(context.repo)) {
      isThere ||= (await lastMergedCommit(context.repo, branch, name)) !== undefined;
    }
    return new TopicEditor(
      context,
      sheet,
      typed,
      name,
      own,
      matching.filter(({ keyword }) => isThere || keyword === 'pr'),
    );
  }

  get brings(): boolean {
    return this.own.length + this.patterns.length > 0;
  }

  /** Whether the action has anything to do with this sheet, if only to say that it is done already. */
  isConcernedBy(action: TopicChange['action']): boolean {
    const isSetAside =
      this.sheet.entries.some((entry) => parkedTopic(entry) === this.name) ||
      backInPatterns(this.sheet, this.name) !== undefined;
    return action === 'add' ? isSetAside : this.brings || (action === 'park' && isSetAside);
  }

  wouldChangeBy(action: TopicChange['action']): boolean {
    const { own, patterns, pinned } = this;
    if (action === 'add') return this.isConcernedBy(action) || pinned.length > 0;
    if (action === 'unpin') return pinned.length > 0;
    return own.length + patterns.length > (action === 'pin' ? pinned.length : 0);
  }

  async add(): Promise<Sheet> {
    const { context, sheet, typed } = this;
    const { repo, listener } = context;
    const local = isPattern(typed) ? typed : await revToStore(context, typed);
    const remote = local === undefined ? await remoteTopicEntry(context, sheet, typed) : undefined;
    const rev = local ?? (remote && revIn(remote));
    if (rev === undefined || (isPattern(rev) && !isBranchName(rev.replaceAll('*', 'x')))) {
      throw new Fatal(await missingRevs(repo, [withPrefix(context.settings.prefix, typed)]));
    }
    const isIt = (entry: Entry): boolean => shortRef(revIn(entry)) === shortRef(rev);
    if (sheet.entries.filter(isTopicLine).some(isIt)) {
      listener.note({ message: `'${typed}' is already in sheet '${sheet.name}'` });
      return sheet;
    }
    // --park has parked each of its lines.
    const parked = sheet.entries.filter((entry) => parkedTopic(entry) === shortRef(rev));
    if (parked.length > 0) return parked.reduce(unparkGroup, sheet);
    const back = backInPatterns(sheet, remote ? rev : this.name);
    // A query's filters may not let the request in.
    for (const entry of back ? patternsBringing(back, remote ? rev : this.name) : []) {
      if (back && (!remote || (await this.topicsOf(entry)).includes(rev))) return back;
    }
    return appendEntry(back ?? sheet, remote ?? makeEntry('merge', [rev]));
  }

  remove(): Sheet {
    const { context, sheet, typed, own, patterns, name } = this;
    const result = removeEntries(outOfPatterns(sheet, patterns, name), (entry) =>
      own.includes(entry),
    );
    const kept = new Set(result.entries.map(({ line }) => line));
    const fixups = sheet.entries.filter(
      ({ keyword, line }) => keyword === 'fixup' && !kept.has(line),
    );
    if (fixups.length > 0) {
      context.listener.note({
        message: `the fixups of '${typed}' leave the sheet with it`,
        details: fixups.map(({ head }) => head),
      });
    }
    return result;
  }

  park(): Sheet {
    if (!this.wouldChangeBy('park')) {
      this.context.listener.note({ message: `'${this.name}' is already parked` });
    }
    return this.own.reduce(parkGroup, outOfPatterns(this.sheet, this.patterns, this.name));
  }

  /** A --reapply was for an earlier revert, and must not undo this one when the line is back. */
  parkAsReverted(): Sheet {
    const { own, patterns, name, sheet } = this;
    const plain = reword(
      outOfPatterns(sheet, patterns, name),
      own.filter((entry) => mergeOptionsIn(entry).reapply),
      (entry) => valuesOf(entry).filter((word) => word !== '--reapply'),
    );
    return plain.entries
      .filter((entry) => own.some(({ line }) => line === entry.line))
      .reduce(parkGroup, plain);
  }

  /** `branches` are those whose builds have the version. */
  async pin(branches: readonly string[]): Promise<Sheet> {
    const { own, name, patterns } = this;
    const [pattern] = patterns;
    let sheet = outOfPatterns(this.sheet, patterns, name);
    // An earlier line that is pinned already stands for an earlier version.
    for (const entry of own.filter((each) => each === own.at(-1) || !isPinnedLine(each))) {
      const at = await this.pinOption(branches, topicIdIn(entry), revIn(entry));
      sheet = reword(sheet, [entry], () => [...withoutOption(entry, '--at'), at]);
    }
    const above = pattern && own.length === 0 && sheet.entries[this.sheet.entries.indexOf(pattern)];
    if (!above) return sheet;
    // A topic from a pattern gets a line of its own, after the pattern.
    const { query, options } = readTopicLine(pattern);
    const from = query && { source: query.source, request: { number: Number(basename(name)) } };
    const words = [...options.words, await this.pinOption(branches, name, name)];
    // A fixup below a pattern goes with the pattern's last topic.
    const isLast = (await this.topicsOf(pattern)).at(-1) === name;
    const isEarlier = (each: Entry): boolean =>
      each.keyword === 'fixup'
        ? !isLast || sheet.entries[sheet.entries.indexOf(each) - 1] !== above
        : options.except.includes(revIn(each)) &&
          revIn(each).localeCompare(name, 'en', { numeric: query !== undefined }) < 0;
    return appendToGroup(
      sheet,
      above,
      topicEntry({ rev: name, from }, words, pattern.note),
      isEarlier,
    );
  }

  async unpin(branches: readonly string[]): Promise<Sheet> {
    const { context, sheet, typed, pinned, name } = this;
    if (pinned.length === 0) context.listener.note({ message: `'${typed}' is not pinned` });
    const free = reword(sheet, pinned, (entry) => withoutOption(entry, '--at'));
    const [entry, another] = pinned;
    if (!entry || another) return free;
    const index = sheet.entries.indexOf(entry);
    // Between the two may stand the pattern's fixups, and the lines of its other pinned topics.
    const above = sheet.entries
      .slice(0, index)
      .findLast((each) => each.keyword !== 'fixup' && !isPinnedLine(each));
    const isAsPatternHadIt =
      above?.note === entry.note &&
      isTopicLine(above) &&
      sheet.entries[index + 1]?.keyword !== 'fixup' &&
      mergeOptionsIn(above).except.includes(name) &&
      mergeOptionsIn(above).words.join() ===
        mergeOptionsIn(free.entries[index] ?? entry).words.join() &&
      !(await this.hadOwnLine(branches));
    const without = removeEntries(sheet, (each) => each === entry);
    return (isAsPatternHadIt && backInPatterns(without, name)) || free;
  }

  private get pinned(): Entry[] {
    return this.own.filter(isPinnedLine);
  }

  /** Whether the topic came from a line of its own when it was last built unpinned, so that --pin did not write that line. */
  private async hadOwnLine(branches: readonly string[]): Promise<boolean> {
    for (const branch of branches) {
      for await (const build of standingBuilds(this.context.repo, branch)) {
        const free = build.steps.filter(
          (step) => nameOf(step, 'id') === this.name && !isPinned(step),
        );
        const isOwn = (step: Step): unknown =>
          step.origin !== 'pattern' && lineOfStep(this.sheet, step);
        if (free.length > 0) return free.some(isOwn);
      }
    }
    return false;
  }

  /** What the line would bring now. */
  private async topicsOf(entry: Entry): Promise<string[]> {
    const { steps } = await outlineSheet(silenced(this.context), {
      ...this.sheet,
      entries: [entry],
    });
    return steps.filter(isMerge).map(({ topic }) => topic.rev);
  }

  private async pinOption(branches: readonly string[], id: string, rev: string): Promise<string> {
    const built = new Map<Oid | undefined, string>();
    for (const branch of branches) {
      built.set(await lastMergedCommit(this.context.repo, branch, id, rev), branch);
    }
    built.delete(undefined);
    const [commit, other] = built.keys();
    if (commit && !other) return `--at=${commit}`;
    throw new Fatal({
      message: other
        ? `the branches that include '${this.sheet.name}' have different versions of '${this.typed}'`
        : `no build of '${this.sheet.name}' has '${this.typed}', so there is no version to pin`,
      details: [...built].map(([version = '', branch]) => `${branch} has ${version}`),
      hints: [
        advice`${other ? '' : 'rebuild first, or '}write 'merge <topic> --at=<id>' with '${{ edit: true, name: this.sheet.name }}'`,
      ],
    });
  }
}

function isPinnedLine(entry: Entry): boolean {
  return isTopicLine(entry) && mergeOptionsIn(entry).at !== undefined;
}
