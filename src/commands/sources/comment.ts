import type { Context } from '../../context.ts';
import { ForgeError } from '../../forge/errors.ts';
import type { Forge } from '../../forge/forge.ts';
import { openForge } from '../../forge/open.ts';
import { type ForgePlace, requireForge } from '../../forge/place.ts';
import { absentSteps, type BuiltStep, builtSteps } from '../../model/build.ts';
import type { Notice } from '../../model/report.ts';
import { nameOf, topicOf } from '../../model/step.ts';
import { advice, collecting, Fatal, type Problem, withHints } from '../../problem.ts';
import { parkedTopic } from '../../replay/instructions/parked.ts';
import { peekAtSheet } from '../../replay/plan/read-sheet.ts';
import { lastBuild, logEntries } from '../../store/builds.ts';
import { openForgeReplies } from '../../store/forge-replies.ts';
import { endedText, leftOutText } from './comment-text.ts';
import { keepComment, type OwnComment } from './own-comment.ts';

// --comment: keeps one comment on each request that a build went without.
/** A request that went back in is looked at for this many builds, in case some ran without --comment. */
const buildsRemembered = 30;

export async function commentOnRequests(
  context: Context,
  names: readonly string[],
  closed: readonly number[],
): Promise<Notice> {
  const place = await requireForge(context.repo, context.settings.remote);
  const [forges, barred] = [new Map<string, Forge>(), new Set<string>()];
  const replies = openForgeReplies(context.repo);
  const [details, problems]: [string[], Problem[]] = [[], []];
  for (const name of names) {
    for (const { rev, project, ...comment } of await commentsDue(context, name, place)) {
      const hasLanded = project === place.project && closed.includes(comment.number);
      if (barred.has(project) || hasLanded) continue;
      const forge =
        forges.get(project) ?? (await openForge(context, { ...place, project }, replies));
      forges.set(project, forge);
      await collecting(problems, async () => {
        try {
          const done = await keepComment(forge, { ...comment, subject: name });
          if (done) details.push(`${rev}: ${done}`);
        } catch (error) {
          // A job's token may write only to its own project.
          const isBarred = error instanceof ForgeError && [403, 404].includes(error.status ?? 0);
          if (!isBarred || project === place.project) throw error;
          barred.add(project);
          context.listener.warn({
            message: `the token may not comment in '${project}', so its requests are not told`,
            details: error.problems[0]?.details,
          });
        }
      });
      // Three in a row are the forge's trouble, not the requests'.
      if (problems.length >= 3) break;
    }
  }
  if (problems.length > 0) {
    throw withHints(
      new Fatal(problems),
      advice`the build stands; to try again, run: ${names.length > 1 ? { comment: true, all: true } : { comment: true, name: names[0] }}`,
    );
  }
  return {
    message: details.length > 0 ? 'Commented on requests:' : 'No request needs a new comment.',
    details,
  };
}

type Due = Omit<OwnComment, 'subject'> & { rev: string; project: string };

async function commentsDue(context: Context, name: string, place: ForgePlace): Promise<Due[]> {
  const { repo } = context;
  const { remote } = context.settings;
  const last = await lastBuild(repo, name);
  if (!last) return [];
  const requestsIn = (
    steps: readonly BuiltStep[],
  ): [string, BuiltStep, Omit<Due, 'text' | 'isNews'>][] =>
    steps.flatMap((built) => {
      const { rev = '', from } = topicOf(built.step) ?? {};
      const { project, number = 0 } = from?.request ?? {};
      return project ? [[`${project} ${number}`, built, { rev, project, number }]] : [];
    });
  const due = new Map<string, Due>();
  const passed = new Set<string>();
  for (const [key, built, request] of requestsIn(absentSteps(last))) {
    // Nothing that its author could mend, and no sign that an earlier reason has ended.
    if (built.result.reason?.kind === 'unreachable') passed.add(key);
    else {
      due.set(key, {
        ...request,
        text: leftOutText({ repo, remote, name, kind: place.kind }, last, built),
        isNews: true,
      });
    }
  }
  // A --revert parks a request, and is not logged as a build.
  const parked = (await peekAtSheet(context, name))?.entries.map(parkedTopic) ?? [];
  const standing = builtSteps(last).filter(({ step }) => !parked.includes(nameOf(step, 'id')));
  const present = new Set(requestsIn(standing).map(([key]) => key));
  let seen = 0;
  for await (const { record } of logEntries(repo, name)) {
    if (++seen > buildsRemembered) break;
    for (const [key, , request] of requestsIn(record.kind === 'build' ? absentSteps(record) : [])) {
      if (!due.has(key) && !passed.has(key)) {
        due.set(key, { ...request, text: endedText(name, present.has(key)), isNews: false });
      }
    }
  }
  return [...due.values()];
}
