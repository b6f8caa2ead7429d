// Says exactly which refs each URL of a remote took, and what to do about the rest.
import type { PushItem } from '../../git/push.ts';
import type { Notice } from '../../model/report.ts';
import { advice, Fatal, type Problem, type Suggestion } from '../../problem.ts';
import { count, quote } from '../../wording.ts';
import { isOutrun, type Outcome } from './delivery.ts';
import { hintsForRefusal } from './push-causes.ts';

/** A push that failed after the remote's first URL had taken some of it. */
export class PartlyPushed extends Fatal {}

/** Throws unless every URL has everything. `retry` is the command for when others were first. */
export function reportPush(
  remote: string,
  items: readonly PushItem[],
  outcomes: readonly Outcome[],
  retry: Suggestion,
): Notice {
  const takenBy = ({ url, taken }: Outcome): string[] =>
    outcomes.length > 1 ? taken.map((ref) => `${url} took ${ref}`) : taken;
  const taken = outcomes.flatMap(takenBy);
  const failed = outcomes.filter(({ isDone }) => !isDone);
  if (failed.length === 0) {
    return {
      message: taken.length > 0 ? `Pushed to ${remote}:` : `${remote} has everything already.`,
      details: taken,
    };
  }

  const problems = failed.map((outcome) => {
    const problem = describeFailure(
      outcomes.length > 1 ? outcome.url : remote,
      outcome,
      retry,
      taken.length === 0,
    );
    // No fetch brings what only a further push URL has.
    return isOutrun(outcome) && outcomes[0]?.isDone
      ? { ...problem, hints: mirrorHints(outcome, items) }
      : problem;
  });
  const details = outcomes.length > 1 ? taken : taken.map((ref) => `it took ${ref}`);
  const partly = {
    message: `only part of the push to '${remote}' went through`,
    details,
    hints: ['once the cause is gone, another --push sends the rest'],
  };
  throw new (outcomes[0]?.taken.length ? PartlyPushed : Fatal)([
    ...problems,
    ...(taken.length > 0 ? [partly] : []),
  ]);
}

function mirrorHints({ address = '', refused }: Outcome, items: readonly PushItem[]): string[] {
  const own = items.filter(({ ref }) => refused.get(ref)?.includes('(atomic ') === false);
  const words = (wordOf: (item: PushItem) => string): string =>
    [address, ...own.map(wordOf)].map(quote).join(' ');
  return [
    `it has commits that you never fetched; to get them as FETCH_HEAD, run: git fetch ${words(({ ref }) => ref)}`,
    `once you have kept what you need, run: git push --force ${words(({ ref, id }) => `${id ?? ''}:${ref}`)}`,
  ];
}

function describeFailure(
  place: string,
  outcome: Outcome,
  retry: Suggestion,
  isUntouched: boolean,
): Problem {
  const { said, refused } = outcome;
  if (refused.size === 0) {
    return {
      message: `cannot push to '${place}'`,
      details: said,
      hints: hintsForRefusal(said) ?? ['remove the cause, then try again'],
    };
  }
  const reasons = [...refused].filter(([, why]) => !why.includes('(atomic '));
  const details = [
    ...(reasons.length > 0 ? reasons : [...refused]).map((pair) => pair.join(' ')),
    ...said.filter((line) => line.startsWith('remote:')),
  ];
  if (reasons.some(([, why]) => why.startsWith('[remote failure]'))) {
    return {
      message: `'${place}' did not say what it took`,
      details,
      hints: [advice`to find out, run '${retry}'`],
    };
  }
  const message = `'${place}' rejected ${isUntouched ? 'the push, so nothing was sent' : count(refused.size, 'ref')}`;
  if (isOutrun(outcome)) {
    return {
      message,
      details,
      hints: [advice`it has changed since you last saw it: run '${retry}'`],
    };
  }
  const known = hintsForRefusal(details);
  if (known) return { message, details, hints: known };
  const hints = reasons.some(([ref]) => /^refs\/(int|reintegrate)\//.test(ref))
    ? [
        'if it takes only branches and tags, have it accept refs/int/* and refs/reintegrate/*, which hold the sheets and records',
        "or keep those on another server with --remote=<name>, and send this one the branch with 'git push'",
      ]
    : [];
  return { message, details, hints: ['remove the cause there, and push again', ...hints] };
}
