import type { Context } from '../../context.ts';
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
import { endedText, leftOutText } from './comment-text.ts';

// --comment: keeps one comment on each request that a build went without.
/** A request that went back in is looked at for this many builds, in case some ran without --comment. */
const buildsRemembered = 30;

export async function commentOnRequests(
  context: Context,
  names: readonly string[],
): Promise<Notice> {
  const place = await requireForge(context.repo, context.settings.remote);
  const forges = new Map<string, Forge>();
  const [details, problems]: [string[], Problem[]] = [[], []];
  for (const name of names) {
    for (const { rev, project, number, body, isNews } of await commentsDue(context, name, place)) {
      const forge = forges.get(project) ?? (await openForge(context, { ...place, project }));
      forges.set(project, forge);
      await collecting(problems, async () => {
        const done = await keepComment(forge, number, markerOf(name), body, isNews);
        if (done) details.push(`${rev}: ${done}`);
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

interface Due {
  rev: string;
  project: string;
  number: number;
  body: string;
  /** Whether it is worth a new comment, and not only the change of one that is there. */
  isNews: boolean;
}

async function commentsDue(context: Context, name: string, place: ForgePlace): Promise<Due[]> {
  const { repo } = context;
  const { remote } = context.settings;
  const last = await lastBuild(repo, name);
  if (!last) return [];
  const requestsIn = (
    steps: readonly BuiltStep[],
  ): [string, BuiltStep, Omit<Due, 'body' | 'isNews'>][] =>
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
        body: leftOutText({ repo, remote, name, kind: place.kind }, last, built),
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
        due.set(key, { ...request, body: endedText(name, present.has(key)), isNews: false });
      }
    }
  }
  return [...due.values()];
}

/** Says what it did. */
async function keepComment(
  forge: Forge,
  number: number,
  marker: string,
  text: string,
  isNews: boolean,
): Promise<string | undefined> {
  const body = `${marker}\n${text}`;
  const ours = (await forge.comments(number)).filter((comment) => comment.body.startsWith(marker));
  if (ours.some((comment) => comment.body.replaceAll('\r\n', '\n').trim() === body.trim())) {
    return undefined;
  }
  // Anybody can write the marker, and the forge knows whose comments we may change.
  for (const { id } of ours.toReversed()) {
    if (await forge.editComment(number, id, body)) return 'edited';
  }
  if (!isNews) return undefined;
  await forge.addComment(number, body);
  return 'new';
}

function markerOf(branch: string): string {
  return `<!-- git-reintegrate: ${encodeURIComponent(branch.toWellFormed()).replaceAll('--', '-%2D')} -->`;
}
