import { tidyMessage } from '../../git/commit-object.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { inert } from '../../model/inert-text.ts';
import { isPattern, matchesPattern } from '../../model/pattern.ts';
import type { PullRequest } from '../../model/source.ts';
import { type MergeStep, nameOf, optionsOf, placeUnder } from '../../model/step.ts';
import { shortRef, withPrefix } from '../../model/topic.ts';
import { badEntry, sheetLine } from '../../sheet/syntax.ts';
import { checkRev } from './checks.ts';
import { commitOf, type Instruction, type StepRules } from './instruction.ts';
import { readTopicLine, type TopicLine } from './topic-line.ts';

export const mergeInstruction: Instruction = {
  usage: 'merge <rev> [<options>]',
  summary: 'merge a topic, or each branch that a * matches',

  check(entry) {
    if (entry.keyword === 'merge') checkRev(entry);
    const {
      rev,
      options: { at, except },
    } = readTopicLine(entry);
    const isMany = isPattern(rev);
    if (isMany ? at === undefined : except.length === 0) return;
    throw badEntry(
      entry,
      undefined,
      isMany ? 'a pattern cannot be pinned' : '--except needs a pattern',
      isMany ? '--pin=<topic> pins one of its topics' : "a pattern has a '*' in it",
    );
  },

  async outline(entry, scope) {
    const {
      rev,
      query,
      options: { words: options, at, except },
    } = readTopicLine(entry);
    const step = { kind: 'merge', ...scope.place(entry), options } as const;
    const topics = await (query
      ? scope.fetched(entry, query)
      : isPattern(rev)
        ? scope.matching(rev)
        : Promise.all([scope.topic(entry, rev, { options })]));
    if (!isPattern(rev)) {
      const commit = at === undefined ? undefined : ((await resolveCommit(scope.repo, at)) ?? null);
      return topics.map((topic) => ({
        ...step,
        topic:
          commit === undefined
            ? topic
            : { ...topic, commit, tag: undefined, unpinned: topic.commit },
      }));
    }
    if (topics.length === 0) {
      scope.listener.warn({
        message: query
          ? 'no open request matches'
          : `'${withPrefix(scope.settings.prefix, rev)}' matches no branch`,
        at: sheetLine(step.sheet, step.line),
      });
    }
    return topics
      .filter((topic) => !isExcepted(topic.rev, except))
      .map((topic) => ({
        ...step,
        ...placeUnder(step, query ? 'query' : 'pattern', topic.rev),
        note: step.note,
        topic,
      }));
  },
};

export const pullInstruction: Instruction = {
  ...mergeInstruction,
  usage: 'pull <source> <ref>',
  summary: 'merge a ref of a remote or URL',
};

export const prInstruction: Instruction = {
  ...mergeInstruction,
  usage: 'pr <number> | --label=<name>',
  summary: 'merge a pull request, or each that matches',
};

export const mergeRules: StepRules<MergeStep> = {
  action(step, { build, settings }) {
    const { note } = step;
    // A workspace's commits must not depend on this clone's prefix and tags, nor on a forge being up.
    const topic = settings.workspace
      ? { ...step.topic, localRev: step.topic.rev, tag: undefined, from: undefined }
      : step.topic;
    const { flags, subject } = optionsOf(step);
    const title = subject ?? `Merge branch '${topic.localRev}' into ${build.branch}`;
    const message = tidyMessage(`${title}\n\n${aboutRequest(topic.from?.request)}\n\n${note}`);
    return {
      kind: 'merge',
      commit: commitOf(topic),
      tag: topic.tag,
      name: nameOf(step),
      message,
      // What has landed is known to be related, which spares a check.
      flags: step.origin === 'prelude' ? [...flags, '--allow-unrelated-histories'] : flags,
    };
  },
};

/** With no `#`, which would make the forge note every night's merge on the request. */
function aboutRequest(request: PullRequest | undefined): string {
  if (request?.title === undefined) return '';
  return `Request ${request.number}${request.author ? `, by ${request.author}` : ''}: ${inert(request.title)}`;
}

export function isExcepted(name: string, except: readonly string[]): boolean {
  return except
    .map(shortRef)
    .some((each) => (isPattern(each) ? matchesPattern(each, name) : each === name));
}

/** Whether the line is a pattern or a query that would bring a topic of this name, if there were one. */
export function patternBrings({ rev, options, query }: TopicLine, name: string): boolean {
  const isNumbered = !query || /\/[1-9]\d*$/.test(name);
  return (
    isPattern(rev) &&
    matchesPattern(shortRef(rev), name) &&
    isNumbered &&
    !isExcepted(name, options.except)
  );
}
