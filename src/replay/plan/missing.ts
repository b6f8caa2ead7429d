// Says that a rev was not found, with the likeliest reason.
import { branchRef, listRefs } from '../../git/refs.ts';
import { remoteNames, withoutLogin } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import type { TopicSource } from '../../model/source.ts';
import { isMerge, isMissing, isPinned, type Line, optionsOf, topicOf } from '../../model/step.ts';
import { shortRef, type Topic } from '../../model/topic.ts';
import { advice, Fatal, type Problem } from '../../problem.ts';
import { sheetLine } from '../../sheet/syntax.ts';
import { fixupRefs, Fixups } from '../../store/fixups/fixups.ts';
import { lastMergedCommit } from '../../store/log-summary.ts';
import { hasSheetsOf, listSheets } from '../../store/sheets.ts';
import { didYouMean, quote, shortId } from '../../wording.ts';
import { branchTipsOf } from '../landing/versions.ts';

// A guess compares the name with every ref.
const maxGuesses = 20;

export async function missingRevs(repo: Repository, revs: readonly string[]): Promise<Problem[]> {
  const refs = [...(await listRefs(repo, 'refs/heads/', 'refs/remotes/')).keys()];
  const names = refs.map(shortRef);
  const sheets = await listSheets(repo);
  const isShared =
    repo.config.get('integration.prefix') === undefined && (await hasSheetsOf(repo, 'origin'));
  return revs.map((rev, index) => {
    const message = `cannot find '${rev}': no such branch, tag or commit`;
    if (index >= maxGuesses) return { message };
    const remote = refs.find((ref) => ref.replace(/^refs\/remotes\/[^/]+\//, '') === rev);
    if (remote === undefined && sheets.includes(rev)) {
      const hint = `it has a sheet, but no branch yet: rebuild it first or, if that sheet has no base, start it with 'git branch ${quote(rev)} <commit>'`;
      return { message, hints: [hint] };
    }
    const lacking = remoteNames(repo).find((name) => rev.startsWith(`${name}/`)) ?? '';
    const own = rev.slice(lacking.length + 1);
    if (lacking && refs.includes(branchRef(own))) {
      const follows = shortRef(repo.config.get(`branch.${own}.merge`) ?? '');
      if (follows.endsWith(`/${own}`)) {
        return { message, hints: [`your branch '${own}' is called '${follows}' there: name that`] };
      }
      const push = `git push ${quote(lacking)} ${quote(own)}`;
      return {
        message,
        hints: [`you have a branch '${own}' that '${lacking}' lacks; to share it, run: ${push}`],
      };
    }
    if (remote === undefined) {
      const guess = didYouMean(rev, names);
      return {
        message,
        hints: guess.length > 0 ? guess : ["fetch it, or check its name with 'git branch --all'"],
      };
    }
    const prefix = shortRef(remote).slice(0, -rev.length);
    return {
      message,
      hints: [
        `there is '${shortRef(remote)}': name that, or use --prefix=${prefix}`,
        ...(isShared && prefix === 'origin/'
          ? [advice`to take all topics from there, run: ${{ setup: true }}`]
          : []),
      ],
    };
  });
}

export async function requireFound(
  repo: Repository,
  lines: readonly (Line | undefined)[],
): Promise<void> {
  const problems = await missingSteps(repo, lines);
  if (problems.length > 0) throw new Fatal(problems);
}

/** A problem for each of the lines whose rev was not found. */
export async function missingSteps(
  repo: Repository,
  lines: readonly (Line | undefined)[],
): Promise<Problem[]> {
  const steps = lines.filter((line) => line !== undefined).filter(isMissing);
  if (steps.length === 0) return [];
  const problems = await missingRevs(
    repo,
    steps.map((step) => (isMerge(step) && optionsOf(step).at) || (topicOf(step)?.localRev ?? '')),
  );
  const placed = steps.map(async (step, index) => {
    const topic = topicOf(step);
    const cause =
      topic &&
      (topic.from
        ? unfetched(topic, topic.from, isPinned(step))
        : await droppedFixup(repo, topic.rev));
    const problem = { message: '', ...(cause ?? problems[index]) };
    const isGone =
      isMerge(step) &&
      !cause &&
      !isPinned(step) &&
      (await branchTipsOf(repo, step.topic)).length === 0 &&
      (await lastMergedCommit(repo, step.sheet, step.topic.id));
    const removal = { remove: [topic?.rev ?? ''], name: step.sheet };
    const more = isGone ? [advice`or, if it has landed or was given up, run: ${removal}`] : [];
    return {
      ...problem,
      hints: [...(problem.hints ?? []), ...more],
      at: sheetLine(step.sheet, step.line),
    };
  });
  return Promise.all(placed);
}

/** A line may name another sheet's fixup, and a clone that did not have the line may have dropped that. */
async function droppedFixup(repo: Repository, ref: string): Promise<Problem | undefined> {
  const sheet = (await listSheets(repo)).find((name) => ref.startsWith(`${fixupRefs}${name}/`));
  const commit = sheet && (await Fixups.open(repo, sheet)).lostAt(ref);
  if (!commit) return undefined;
  return {
    message: `the fixup ${ref} was dropped from '${sheet}'`,
    hints: [
      `remove its line or, if this branch still needs it, write ${shortId(commit)} in place of the ref`,
    ],
  };
}

function unfetched({ rev }: Topic, { source, isFetched }: TopicSource, hasPin: boolean): Problem {
  if (!isFetched) return { message: `'${rev}' has not been fetched`, hints: ['add --fetch'] };
  const place = source ? `'${withoutLogin(source)}'` : 'the remote';
  return {
    message: hasPin
      ? `cannot find the commit that '${rev}' is pinned at`
      : `cannot find '${rev}': ${place} did not have it at the last fetch`,
    hints: ['check the line, or try again with --fetch'],
  };
}
