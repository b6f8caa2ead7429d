import type { ForgeKind } from '../../forge/place.ts';
import { remoteNames, withoutPassword } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import type { BuiltStep } from '../../model/build.ts';
import { reviewCommand } from '../../model/command.ts';
import { inert } from '../../model/inert-text.ts';
import type { BuildRecord } from '../../model/record.ts';
import type { PullRequest } from '../../model/source.ts';
import { isMerge, nameOf, topicOf } from '../../model/step.ts';
import { splitRev, type Topic } from '../../model/topic.ts';
import { firstLine, quote, shortId } from '../../wording.ts';
import { commandText } from '../../words/hints.ts';
import { reasonText } from '../../words/reasons.ts';
import { refsOfRequest } from './source-reader.ts';

// What a comment says. It has nothing that changes from night to night, and all foreign text is code.
interface Setting {
  repo: Repository;
  remote: string;
  /** The integration branch. */
  name: string;
  kind: ForgeKind;
}

const maxListed = 20;

export function leftOutText(setting: Setting, build: BuildRecord, built: BuiltStep): string {
  const { conflicts = [], held } = built.result;
  const own = topicOf(built.step);
  const topics = culpritsOf(build, built);
  const fate = held
    ? `is in ${code(setting.name)} only as it was at ${shortId(held.commit)}`
    : `was left out of ${code(setting.name)}`;
  const why = whyLeftOut(
    { kind: setting.kind, project: own?.from?.request?.project },
    build,
    built,
  );
  const files = [
    ...conflicts.slice(0, maxListed).map((path) => `- ${code(path)}`),
    ...(conflicts.length > maxListed ? [`- and ${conflicts.length - maxListed} more`] : []),
  ];
  const merged = [...topics, ...(own ? [own] : [])];
  const from = (topic: Topic): string => whereIs(setting, topic, own?.from?.source ?? '');
  const commands = [
    `git fetch ${from(build.appends ? { ...build.base, localRev: `${setting.remote}/${setting.name}` } : build.base)}`,
    'git switch --detach FETCH_HEAD',
    ...merged.map((topic) => `git pull --no-rebase --no-ff --no-edit ${from(topic)}`),
  ];
  const paragraphs = [
    `This request ${fate}: ${why}.`,
    files.join('\n'),
    `To ${conflicts.length > 0 ? 'see the conflict' : 'try it on the base'}, in a clone of this repository:`,
    ['```sh', ...commands.map((command) => command.replace(/\p{Cc}/gu, ' ')), '```'].join('\n'),
  ];
  return paragraphs.filter(Boolean).join('\n\n');
}

/** The project in which a text will stand. */
type Site = Readonly<{ kind: ForgeKind; project: string | undefined }>;

export function whyLeftOut(site: Site, build: BuildRecord, built: BuiltStep): string {
  const { result } = built;
  const { conflictsWith = [], reason } = result;
  if (reason?.kind !== 'conflict' || reason.fixup) {
    // A log's path is of no use on a forge, and differs each night.
    const withoutLogs = reason && { ...reason, log: undefined, ruleFailure: undefined };
    return code(firstLine(reasonText({ ...result, reason: withoutLogs })));
  }
  const culprits = conflictsWith.map((name) => {
    const topic = culpritsOf(build, built).find(({ localRev }) => localRev === name);
    if (name === build.base.localRev) {
      return `${build.appends ? 'what is in' : 'the base,'} ${code(build.base.rev)}`;
    }
    return topic ? mentionOf(site, topic) : code(name);
  });
  return `it conflicts${culprits.length > 0 ? ` with ${culprits.join(', ')}` : ''}`;
}

function culpritsOf({ steps }: BuildRecord, { result }: BuiltStep): Topic[] {
  return steps.flatMap((each) =>
    result.conflictsWith?.includes(nameOf(each)) && isMerge(each) ? each.topic : [],
  );
}

export function mentionOf(site: Site, { from, rev, title }: Topic): string {
  return from?.request?.project ? mentionOfRequest(site, from.request) : code(title ?? rev);
}

/** As a link, if it is on this forge. */
export function mentionOfRequest(site: Site, { number, title, project }: PullRequest): string {
  const where = project === site.project ? '' : project?.replace(/[^\w./-]/g, '');
  const name = where === undefined ? 'request ' : `${where}${site.kind === 'gitlab' ? '!' : '#'}`;
  return `${name}${number}${title === undefined ? '' : ` ${code(title)}`}`;
}

export function reviewText(name: string, topic: string | undefined): string {
  return code(commandText(reviewCommand(name, topic)));
}

export function endedText(name: string, isIn: boolean): string {
  return isIn
    ? `This request is in ${code(name)} now.`
    : `${code(name)} no longer asks for this request.`;
}

/** The repository and the ref, for a reader whose `origin` is the source `home`. */
function whereIs(
  { repo, remote, kind }: Setting,
  { from, rev, localRev }: Topic,
  home: string,
): string {
  const owner = remoteNames(repo).find((name) => localRev.startsWith(`${name}/`));
  const source = (from ? from.source : owner) || remote;
  const place =
    source === (home || remote)
      ? 'origin'
      : withoutPassword(repo.config.get(`remote.${source}.url`) ?? source);
  const ofRequest = from?.request && refsOfRequest(from.request.number)[kind === 'gitlab' ? 1 : 0];
  const ref = ofRequest ?? from?.ref ?? (owner ? localRev.slice(owner.length + 1) : rev);
  return `${quote(place)} ${quote(splitRev(ref).name)}`;
}

export function code(text: string): string {
  const safe = text
    .toWellFormed()
    .replace(/\p{Cc}/gu, ' ')
    .replaceAll('`', "'")
    .slice(0, 200)
    .toWellFormed();
  return `\`${inert(safe) || ' '}\``;
}
