// Turns a change to a topic into changes to the lines of one sheet: its own lines, and the patterns
// and queries that bring it.

import { basename } from 'node:path';
import type { Context } from '../../context.ts';
import { isBranchName } from '../../git/refs.ts';
import { withoutLogin } from '../../git/remote.ts';
import type { TopicChange } from '../../model/command.ts';
import type { Oid } from '../../model/objects.ts';
import { isPattern } from '../../model/pattern.ts';
import { isSameSource } from '../../model/source.ts';
import { isNamed, shortRef, withoutPrefix, withPrefix } from '../../model/topic.ts';
import { advice, Fatal } from '../../problem.ts';
import { patternBrings } from '../../replay/instructions/merge.ts';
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
import {
  appendEntry,
  appendToGroup,
  parkGroup,
  removeEntries,
  replaceEntry,
  unparkGroup,
  withoutOption,
  withWords,
} from '../../sheet/edit.ts';
import { makeEntry } from '../../sheet/print.ts';
import { type Entry, type Sheet, valuesOf } from '../../sheet/syntax.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { listSheets } from '../../store/sheets.ts';
import { revToStore } from '../revs/rev-to-store.ts';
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
    const own = merges(sheet).filter((entry) =>
      isNamed({ id: topicIdIn(entry), rev: revIn(entry) }, typed, prefix),
    );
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

  /** Whether the action has anything to do with this sheet, if only to say that it is done already. */
  isConcernedBy(action: TopicChange['action']): boolean {
    if (action === 'add') {
      return this.isParked || backInPatterns(this.sheet, this.name) !== undefined;
    }
    return this.own.length + this.patterns.length > 0 || (action === 'park' && this.isParked);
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
    if (merges(sheet).some(isIt)) {
      listener.note({ message: `'${typed}' is already in sheet '${sheet.name}'` });
      return sheet;
    }
    // --park has parked each of its lines.
    const parked = sheet.entries.filter((entry) => parkedTopic(entry) === shortRef(rev));
    if (parked.length > 0) return parked.reduce(unparkGroup, sheet);
    return (
      backInPatterns(sheet, remote ? rev : this.name) ??
      appendEntry(sheet, remote ?? makeEntry('merge', [rev]))
    );
  }

  remove(): Sheet {
    const { context, sheet, typed, own } = this;
    const result = removeEntries(this.outOfPatterns(), (entry) => own.includes(entry));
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
    return this.own.reduce(parkGroup, this.outOfPatterns());
  }

  /** `branches` are those whose builds have the version. */
  async pin(branches: readonly string[]): Promise<Sheet> {
    const {
      own,
      name,
      patterns: [pattern],
    } = this;
    let sheet = this.outOfPatterns();
    // An earlier line that is pinned already stands for an earlier version.
    for (const entry of own.filter((each) => each === own.at(-1) || !mergeOptionsIn(each).at)) {
      const at = await this.pinOption(branches, topicIdIn(entry), revIn(entry));
      sheet = replaceEntry(sheet, entry, withWords(entry, [...withoutOption(entry, '--at'), at]));
    }
    const above = pattern && own.length === 0 && sheet.entries[this.sheet.entries.indexOf(pattern)];
    if (!above) return sheet;
    // A topic from a pattern gets a line of its own, after the pattern.
    const { query, options } = readTopicLine(pattern);
    const from = query && { source: query.source, request: { number: Number(basename(name)) } };
    const words = [...options.words, await this.pinOption(branches, name, name)];
    const isEarlier = (each: Entry): boolean =>
      each.keyword === 'fixup' ||
      (options.except.includes(revIn(each)) &&
        revIn(each).localeCompare(name, 'en', { numeric: query !== undefined }) < 0);
    return appendToGroup(
      sheet,
      above,
      topicEntry({ rev: name, from }, words, pattern.note),
      isEarlier,
    );
  }

  unpin(): Sheet {
    const { context, sheet, typed, pinned, name } = this;
    if (pinned.length === 0) context.listener.note({ message: `'${typed}' is not pinned` });
    return pinned.reduce((changed, entry) => {
      const free = withWords(entry, withoutOption(entry, '--at'));
      const index = sheet.entries.indexOf(entry);
      // Between the two may stand the pattern's fixups, and the lines of its other pinned topics.
      const above = sheet.entries
        .slice(0, index)
        .findLast(
          (each) => each.keyword !== 'fixup' && !(isTopicLine(each) && mergeOptionsIn(each).at),
        );
      const isAsPatternHadIt =
        pinned.length === 1 &&
        above &&
        isTopicLine(above) &&
        above.note === entry.note &&
        sheet.entries[index + 1]?.keyword !== 'fixup' &&
        mergeOptionsIn(above).except.includes(name) &&
        mergeOptionsIn(above).words.join() === mergeOptionsIn(free).words.join();
      const back =
        isAsPatternHadIt &&
        backInPatterns(
          removeEntries(changed, (each) => each === entry),
          name,
        );
      return back || replaceEntry(changed, entry, free);
    }, sheet);
  }

  private get pinned(): Entry[] {
    return this.own.filter((entry) => mergeOptionsIn(entry).at);
  }

  private get isParked(): boolean {
    return this.sheet.entries.some((entry) => parkedTopic(entry) === this.name);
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
      hints: ["rebuild first, or write 'merge <topic> --at=<id>' in the sheet"],
    });
  }

  private outOfPatterns(): Sheet {
    return this.patterns.reduce(
      (changed, entry) =>
        replaceEntry(
          changed,
          entry,
          withWords(entry, [...valuesOf(entry), `--except=${exceptWord(entry, this.name)}`]),
        ),
      this.sheet,
    );
  }
}

/** Undefined unless taking away its `--except` is enough to bring the topic back. */
export function backInPatterns(sheet: Sheet, name: string): Sheet | undefined {
  const excepting = merges(sheet).filter((entry) => mergeOptionsIn(entry).except.includes(name));
  const changed = excepting.reduce(
    (each, entry) =>
      replaceEntry(
        each,
        entry,
        withWords(entry, withoutOption(entry, '--except', exceptWord(entry, name))),
      ),
    sheet,
  );
  return excepting.length > 0 && patternsBringing(changed, name).length > 0 ? changed : undefined;
}

function patternsBringing(sheet: Sheet, name: string): Entry[] {
  return merges(sheet).filter((entry) => patternBrings(readTopicLine(entry), name));
}

function merges({ entries }: Sheet): Entry[] {
  return entries.filter(isTopicLine);
}

/** A query leaves out a request by its number. */
function exceptWord({ keyword }: Entry, name: string): string {
  return keyword === 'pr' ? basename(name) : name;
}
