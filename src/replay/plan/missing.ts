// Says that a rev was not found, with the likeliest reason.
import { listRefs } from '../../git/refs.ts';
import { withoutLogin } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import type { TopicSource } from '../../model/source.ts';
import { isMerge, isPinned, type Line, optionsOf, topicOf } from '../../model/step.ts';
import { shortRef, type Topic } from '../../model/topic.ts';
import type { Problem } from '../../problem.ts';
import { sheetLine } from '../../sheet/syntax.ts';
import { listSheets } from '../../store/sheets.ts';
import { didYouMean, quote } from '../../wording.ts';

// A guess compares the name with every ref.
const maxGuesses = 20;

export async function missingRevs(repo: Repository, revs: readonly string[]): Promise<Problem[]> {
  const refs = [...(await listRefs(repo, 'refs/heads/', 'refs/remotes/')).keys()];
  const names = refs.map(shortRef);
  const sheets = await listSheets(repo);
  return revs.map((rev, index) => {
    const message = `cannot find '${rev}': no such branch, tag or commit`;
    if (index >= maxGuesses) return { message };
    const remote = refs.find((ref) => ref.replace(/^refs\/remotes\/[^/]+\//, '') === rev);
    if (remote === undefined && sheets.includes(rev)) {
      const hint = `it has a sheet, but no branch yet: rebuild it first or, if that sheet has no base, start it with 'git branch ${quote(rev)} <commit>'`;
      return { message, hints: [hint] };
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
      hints: [`there is '${shortRef(remote)}': name that, or use --prefix=${prefix}`],
    };
  });
}

export async function missingSteps(repo: Repository, steps: readonly Line[]): Promise<Problem[]> {
  if (steps.length === 0) return [];
  const problems = await missingRevs(
    repo,
    steps.map((step) => (isMerge(step) && optionsOf(step).at) || (topicOf(step)?.localRev ?? '')),
  );
  return problems.map((problem, index) => {
    const step = steps[index];
    const topic = step && topicOf(step);
    return {
      ...(topic?.from
        ? unfetched(topic, topic.from, step !== undefined && isPinned(step))
        : problem),
      at: step && sheetLine(step.sheet, step.line),
    };
  });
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
