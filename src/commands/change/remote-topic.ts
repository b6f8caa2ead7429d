import type { Context } from '../../context.ts';
import { hostOf, locateForge } from '../../forge/place.ts';
import { remoteNames, withoutLogin } from '../../git/remote.ts';
import { nameOfQuery, projectOf } from '../../model/source.ts';
import { parkedTopic } from '../../replay/instructions/parked.ts';
import {
  isTopicLine,
  readTopicLine,
  revIn,
  topicEntry,
} from '../../replay/instructions/topic-line.ts';
import { reviewQuery } from '../../replay/plan/fetched-topics.ts';
import { makeEntry } from '../../sheet/print.ts';
import { type Entry, firstArgument, type Sheet } from '../../sheet/syntax.ts';

// The line for a topic that --add is given and that is no ref of this clone.
const requestUrl =
  /^(https?:\/\/[^/]+\/.+?)\/(?:pulls?|-\/merge_requests|merge_requests)\/([1-9]\d{0,9})(?:[/?#].*)?$/;

/** Undefined unless `typed` is a request, a forge's ref, or the name of such a topic that the sheet has in some form. */
export async function remoteTopicEntry(
  context: Context,
  sheet: Sheet,
  typed: string,
): Promise<Entry | undefined> {
  const { repo } = context;
  const { remote } = context.settings;
  const ofRequest = (source: string, number: string): Entry =>
    topicEntry({ rev: typed, from: { source, request: { number: Number(number) } } }, []);
  if (reviewQuery(typed)) return makeEntry('merge', [typed]);
  const [, page, id] = requestUrl.exec(typed) ?? [];
  if (page && id) {
    const own = remoteNames(repo).includes(remote)
      ? await locateForge(repo, remote, '')
      : undefined;
    const ownUrl = repo.config.get(`remote.${remote}.url`) ?? '';
    const isSamePlace = (host: string, project: string): boolean =>
      host === hostOf(page) && project.toLowerCase() === projectOf(page).toLowerCase();
    const isOwn =
      isSamePlace(hostOf(ownUrl), projectOf(ownUrl)) ||
      (own && isSamePlace(own.webHost, own.project));
    return ofRequest(isOwn ? '' : withoutLogin(page), id);
  }

  const known = sheet.entries.find((entry) =>
    isTopicLine(entry) && entry.keyword !== 'merge' ? revIn(entry) === typed : false,
  );
  if (known) return known;
  const parked = sheet.entries.find(
    (entry) => parkedTopic(entry) === typed && !/^merge\s/i.test(firstArgument(entry)),
  );
  // Only its name counts, by which the parked line is found again.
  if (parked) return makeEntry('merge', [typed]);

  const [, place = '', number] = /^(?:(.+)\/)?pr\/([1-9]\d{0,9})$/.exec(typed) ?? [];
  const sources = sheet.entries
    .filter(isTopicLine)
    .flatMap((entry) => readTopicLine(entry).query?.source ?? []);
  const source = ['', ...remoteNames(repo), ...sources].find(
    (each) =>
      nameOfQuery({ kind: 'request', source: each, number: 1 }) === `${place && `${place}/`}pr/1`,
  );
  return number && source !== undefined ? ofRequest(source, number) : undefined;
}
