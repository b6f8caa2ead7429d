// --add, --remove, --park, --pin and --unpin, in the order given.
import { basename } from 'node:path/posix';
import { type Context, silenced } from '../../context.ts';
import { isBranchName } from '../../git/refs.ts';
import { builtSteps } from '../../model/build.ts';
import type { TopicChange } from '../../model/command.ts';
import { isPattern, matchesPattern } from '../../model/pattern.ts';
import { isNamed, shortRef, withoutPrefix, withPrefix } from '../../model/topic.ts';
import { collecting, Fatal, fatal, type Problem, withHints } from '../../problem.ts';
import { isExcepted } from '../../replay/instructions/merge.ts';
import { parkedTopic } from '../../replay/instructions/parked.ts';
import { fixupName } from '../../replay/instructions/recorded-fixups.ts';
import {
  isTopicLine,
  mergeOptionsIn,
  readTopicLine,
  revIn,
  topicEntry,
  topicIdIn,
} from '../../replay/instructions/topic-line.ts';
import type { Naming } from '../../replay/plan/find-rev.ts';
import { missingRevs } from '../../replay/plan/missing.ts';
import { readSheet } from '../../replay/plan/read-sheet.ts';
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
import { makeEntry, printSheet } from '../../sheet/print.ts';
import { type Entry, firstArgument, type Sheet, valuesOf } from '../../sheet/syntax.ts';
import { lastBuild } from '../../store/builds.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { listSheets } from '../../store/sheets.ts';
import { notInSheet } from '../revs/find-topic.ts';
import { revToStore } from '../revs/rev-to-store.ts';
import { remoteTopicEntry } from './remote-topic.ts';

export async function changeTopics(
  context: Context,
  start: Sheet,
  changes: readonly TopicChange[],
  naming: Naming,
): Promise<Sheet> {
  const problems: Problem[] = [];
  let sheet = start;
  for (const { action, rev } of changes) {
    await collecting(problems, async () => {
      const changed = await new TopicEditor(context, sheet, rev, naming)[action]();
      // Reading it back gives each changed line its words.
      sheet = readSheet(silenced(context), sheet.name, Buffer.from(printSheet(changed)));
    });
  }
  if (problems.length > 0) throw new Fatal(problems);
  return sheet;
}

class TopicEditor {
  /** The lines that merge the topic by its name. */
  private readonly own: Entry[];
  /** The topic as a pattern would spell it. */
  private readonly name: string;

  constructor(
    private readonly context: Context,
    private readonly sheet: Sheet,
    private readonly typed: string,
    private readonly naming: Naming,
  ) {
    this.name = withoutPrefix(naming.prefix, shortRef(typed));
    this.own = merges(sheet).filter((entry) =>
      isNamed({ id: topicIdIn(entry), rev: revIn(entry) }, typed, naming.prefix),
    );
  }

  async add(): Promise<Sheet> {
    const {
      context: { repo, listener },
      sheet,
      typed,
      naming,
    } = this;
    const local = isPattern(typed) ? typed : await revToStore(repo, typed, naming);
    const remote =
      local === undefined ? await remoteTopicEntry(repo, sheet, typed, naming) : undefined;
    const rev = local ?? (remote && revIn(remote));
    if (rev === undefined || (isPattern(rev) && !isBranchName(rev.replaceAll('*', 'x')))) {
      throw new Fatal(await missingRevs(repo, [withPrefix(naming.prefix, typed)]));
    }
    if (merges(sheet).some((entry) => shortRef(revIn(entry)) === shortRef(rev))) {
      listener.note({ message: `'${typed}' is already in sheet '${sheet.name}'` });
      return sheet;
    }
    const parked = sheet.entries.findLast((entry) => parkedTopic(entry) === shortRef(rev));
    if (parked) return unparkGroup(sheet, parked);
    return (
      this.backInPatterns(sheet, remote ? rev : this.name) ??
      appendEntry(sheet, remote ?? makeEntry('merge', [rev]))
    );
  }

  async remove(): Promise<Sheet> {
    const { context, sheet, typed, own } = this;
    const excepted = await this.outOfPatterns();
    const result = removeEntries(excepted, (entry) => own.includes(entry));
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

  async park(): Promise<Sheet> {
    const { context, sheet, own, name } = this;
    const isParked = sheet.entries.some((entry) => parkedTopic(entry) === name);
    if (own.length > 0 || !isParked) return own.reduce(parkGroup, await this.outOfPatterns());
    context.listener.note({ message: `'${name}' is already parked` });
    return sheet;
  }

  async pin(): Promise<Sheet> {
    const {
      context: { repo },
      typed,
      own,
      name,
    } = this;
    const sheet = await this.outOfPatterns();
    const [line] = own;
    const id = line ? topicIdIn(line) : name;
    // A sheet that is only included has no builds of its own.
    let commit = await lastMergedCommit(repo, sheet.name, id);
    for (const other of commit ? [] : await listSheets(repo)) {
      const last = await lastBuild(repo, other);
      commit ??=
        last &&
        builtSteps(last).findLast(({ step }) => step.sheet === sheet.name && fixupName(step) === id)
          ?.commit;
    }
    if (!commit) {
      throw fatal(
        `no build of '${sheet.name}' has '${typed}', so there is no version to pin`,
        "rebuild first, or write 'merge <topic> --at=<id>' in the sheet",
      );
    }
    const last = own.at(-1);
    if (last) {
      return replaceEntry(
        sheet,
        last,
        withWords(last, [...withoutOption(last, '--at'), `--at=${commit}`]),
      );
    }
    // A topic from a pattern gets a line of its own, after the pattern.
    const [pattern] = this.patternsIn(this.sheet);
    const above = sheet.entries.find((entry) => entry.line === pattern?.line);
    const want = pattern && readTopicLine(pattern).want;
    const entry = topicEntry(
      {
        rev: name,
        from: want && { source: want.source, request: { number: Number(basename(name)) } },
      },
      [...(pattern ? mergeOptionsIn(pattern).words : []), `--at=${commit}`],
      pattern?.note,
    );
    return above ? appendToGroup(sheet, above, entry) : sheet;
  }

  unpin(): Sheet {
    const { context, sheet, typed, own } = this;
    const pinned = own.filter((entry) => mergeOptionsIn(entry).at);
    if (pinned.length === 0) {
      if (own.length + this.patternsIn(sheet).length === 0) throw this.notInSheet();
      context.listener.note({ message: `'${typed}' is not pinned` });
      return sheet;
    }
    return pinned.reduce((changed, entry) => {
      const free = withWords(entry, withoutOption(entry, '--at'));
      const index = sheet.entries.indexOf(entry);
      const above = sheet.entries.slice(0, index).findLast(({ keyword }) => keyword !== 'fixup');
      const isAsPatternHadIt =
        above &&
        isTopicLine(above) &&
        above.note === entry.note &&
        sheet.entries[index + 1]?.keyword !== 'fixup' &&
        mergeOptionsIn(above).except.includes(this.name) &&
        mergeOptionsIn(above).words.join() === mergeOptionsIn(free).words.join();
      return (
        (isAsPatternHadIt &&
          this.backInPatterns(removeEntries(changed, ({ line }) => line === entry.line))) ||
        replaceEntry(changed, entry, free)
      );
    }, sheet);
  }

  /** The patterns that bring the topic. */
  private patternsIn(sheet: Sheet, name = this.name): Entry[] {
    return merges(sheet).filter((entry) => {
      const pattern = shortRef(revIn(entry));
      return (
        isPattern(pattern) &&
        !this.own.includes(entry) &&
        matchesPattern(pattern, name) &&
        (entry.keyword !== 'pr' || /\/[1-9]\d*$/.test(name)) &&
        !isExcepted(name, mergeOptionsIn(entry).except)
      );
    });
  }

  /** Throws unless a line or a pattern brings the topic. */
  private async outOfPatterns(): Promise<Sheet> {
    const {
      context: { repo },
      sheet,
      name,
      own,
    } = this;
    const isThere = isPattern(name) || (await revToStore(repo, name, this.naming)) !== undefined;
    const patterns = this.patternsIn(sheet).filter(({ keyword }) => isThere || keyword === 'pr');
    if (own.length + patterns.length === 0) throw this.notInSheet();
    return patterns.reduce(
      (changed, entry) =>
        replaceEntry(
          changed,
          entry,
          withWords(entry, [...valuesOf(entry), `--except=${exceptWord(entry, name)}`]),
        ),
      sheet,
    );
  }

  /** Undefined unless taking away its `--except` is enough to bring the topic back. */
  private backInPatterns(sheet: Sheet, name = this.name): Sheet | undefined {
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
    return excepting.length > 0 && this.patternsIn(changed, name).length > 0 ? changed : undefined;
  }

  private notInSheet(): Fatal {
    const { sheet, typed } = this;
    const failure = notInSheet(sheet.name, typed, merges(sheet).map(revIn));
    const included = sheet.entries
      .filter(({ keyword }) => keyword === 'include')
      .map(firstArgument);
    if (included.length > 0) {
      withHints(
        failure,
        `if it comes from a sheet that this one includes, name that: ${included.join(', ')}`,
      );
    }
    return failure;
  }
}

function merges({ entries }: Sheet): Entry[] {
  return entries.filter(isTopicLine);
}

/** A query leaves out a request by its number. */
function exceptWord({ keyword }: Entry, name: string): string {
  return keyword === 'pr' ? basename(name) : name;
}
