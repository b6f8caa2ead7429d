// git-aggregator's repos.yaml, as a workspace file.
import { AggregatorFile, type OtherKey } from '../foreign/aggregator-file.ts';
import { checkedEntry, type ForeignFile, wordsForRef } from '../foreign/draft.ts';
import { isBranchName } from '../git/refs.ts';
import { isUrl } from '../model/source.ts';
import type { Problem } from '../problem.ts';
import { didYouMean } from '../wording.ts';
import { type Definition, type Listed, orFault } from './listed.ts';

const defaultBranch = '_git_aggregated';
/** These only say how much to fetch, which we work out from the merges. */
const ofFetching = ['defaults', 'fetch_all', 'depth', 'shallow-since', 'shallow-exclude'];

export async function readAggregatorForm(
  file: Pick<ForeignFile, 'source' | 'text' | 'env'>,
): Promise<Listed[]> {
  const parsed = await AggregatorFile.read(file);
  return parsed.keys.map((key) => {
    const line = parsed.lineOf([key]);
    let folder = key;
    const definition = orFault(() => {
      folder = parsed.expand(key, line);
      return definitionOf(parsed, key, file.source);
    });
    return { folder, line, definition };
  });
}

function definitionOf(parsed: AggregatorFile, key: string, source: string): Definition {
  const { line: start, merges, others, urlOf } = parsed.entry(key);
  if (merges.length === 0) {
    throw parsed.error(start, `the entry '${key}' has no merges`, 'its first merge is the base');
  }
  const entries = merges.map(({ line, url, ref }, index) => ({
    ...checkedEntry({ source, line }, wordsForRef(asSource(url), ref, index === 0)),
    line,
  }));
  const { line = start, value = '' } = others.find(({ name }) => name === 'target') ?? {};
  const words = typeof value === 'string' ? parsed.expand(value, line).trim().split(/\s+/) : [];
  const branch = words.at(-1) || defaultBranch;
  if (![1, 2].includes(words.length) || !isBranchName(branch)) {
    throw parsed.error(line, "a target is '<remote> <branch>', or '<branch>'", 'correct that line');
  }
  const remote = words.at(-2);
  const passedOver = [...merges.flatMap((merge) => merge.others), ...others]
    .filter(({ name, value }) => ![...ofFetching, 'target'].includes(name) && !isEmpty(value))
    .map((other) => notHonoured(other, source));
  return { branch, entries, pushTo: remote && asSource(urlOf(remote, line)), passedOver };
}

/** To a sheet, a bare word would be the name of a remote. */
function asSource(url: string): string {
  return isUrl(url) ? url : `./${url}`;
}

function isEmpty(value: unknown): boolean {
  return value === null || value === '' || (Array.isArray(value) && value.length === 0);
}

function notHonoured({ line, name }: OtherKey, source: string): Problem {
  const at = { source, line };
  if (name === 'shell_command_after') {
    const hints = [
      "run it yourself, or use the form of the file that has 'patch' and 'exec' lines",
    ];
    return { message: `'${name}' is not run`, at, hints };
  }
  const hints = [...didYouMean(name, [...ofFetching, 'target']), 'correct or remove that key'];
  return { message: `the key '${name}' is unknown, so it is passed over`, at, hints };
}
