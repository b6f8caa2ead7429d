// --since: a build, or a date.
import type { Repository } from '../../git/repository.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import type { BuildRecord } from '../../model/record.ts';
import { advice, fatal } from '../../problem.ts';
import { logEntries, standingBuilds } from '../../store/builds.ts';

/** The time is in seconds. A build's stops lie between it and the one `before` it, so it is that one's time. */
export async function readSince(
  repo: Repository,
  name: string,
  typed: string,
): Promise<{ time: number; before?: BuildRecord }> {
  const commit = await resolveCommit(repo, typed);
  let [isFound, before]: [boolean, BuildRecord | undefined] = [false, undefined];
  for await (const { record, undone } of commit ? logEntries(repo, name) : []) {
    if (record.kind !== 'build') continue;
    const isIt = commit === record.tip || commit === record.id;
    if (isFound && !isIt && !undone) {
      before = record;
      break;
    }
    isFound ||= isIt;
  }
  if (isFound) return { time: before?.time ?? 0, before };
  return { time: await readDate(repo, name, typed, commit !== undefined) };
}

/**
 * For each branch, the build that a report starts from: the one that is named, or the last one that is
 * no later than the date. The other branches of a family go by the time of a named build.
 */
export async function findStart(
  repo: Repository,
  names: readonly string[],
  typed: string,
): Promise<Map<string, BuildRecord | undefined>> {
  const commit = await resolveCommit(repo, typed);
  const starts = new Map<string, BuildRecord | undefined>();
  for (const name of commit ? names : []) {
    for await (const { record } of logEntries(repo, name)) {
      if (record.kind !== 'build') continue;
      // A night on which the branch did not move has the same tip, and may have had other topics.
      if (commit === record.tip || commit === record.id) starts.set(name, record);
      else if (starts.has(name)) break;
    }
  }
  const [named] = starts.values();
  const time = named?.time ?? (await readDate(repo, names[0] ?? '', typed, commit !== undefined));
  for (const name of names.filter((each) => !starts.has(each))) {
    for await (const build of standingBuilds(repo, name)) {
      if (build.time > time) continue;
      starts.set(name, build);
      break;
    }
  }
  return starts;
}

async function readDate(
  repo: Repository,
  name: string,
  typed: string,
  isCommit: boolean,
): Promise<number> {
  // Unlike rev-parse, this fails on what is no date.
  const args = ['config', '--type=expiry-date', `--default=${typed}`, '--get', 'reintegrate.since'];
  const date = isCommit || isLikeName(typed) ? '' : await repo.git.line(args, { doubt: [128] });
  if (date !== '') return Number(date);
  throw fatal(
    `'${typed}' is neither a build of '${name}' nor a date`,
    advice`'${{ log: true, name }}' lists the builds`,
  );
}

const dateWord = new RegExp(
  `^(${[
    '(second|minute|hour|day|week|month|year)s?',
    '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|sun|mon|tue|wed|thu|fri|sat)[a-z]*',
    'one|two|three|four|five|six|seven|eight|nine|ten|last',
    'ago|now|today|yesterday|noon|midnight|tea|never|all|am|pm|t|z|st|nd|rd|th',
  ].join('|')})$`,
  'i',
);

/** Git would make a date of any digits, also of those in a tag or an id that it does not have. */
function isLikeName(typed: string): boolean {
  if (/[\s:]/.test(typed)) return false;
  const words = typed.match(/\p{L}+/gu) ?? [];
  return words.length > 0 ? !words.every((word) => dateWord.test(word)) : !/\d{4}|^0$/.test(typed);
}
