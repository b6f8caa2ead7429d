// --why: what put a line, or a file, into the last build.
import { relative, resolve } from 'node:path';
import type { Context } from '../../context.ts';
import { blameLine } from '../../git/blame.ts';
import { treeOf } from '../../git/commit-object.ts';
import { contentOf } from '../../git/file-content.ts';
import type { Repository } from '../../git/repository.ts';
import { entryAt, isFile, isSafePath } from '../../git/tree-object.ts';
import type { Oid } from '../../model/objects.ts';
import type { Provenance, Why } from '../../model/report.ts';
import { allEnded, fatal } from '../../problem.ts';
import { requireSheet } from '../../store/sheets.ts';
import { splitLines } from '../../text/edits.ts';
import { count, shortId } from '../../wording.ts';
import { builtTip, readHistory } from './built-history.ts';
import { described } from './step-origins.ts';
import { traceFile, traceLine } from './trace.ts';

export async function readWhy(context: Context, branch: string, typed: string): Promise<Why> {
  const { repo } = context;
  await requireSheet(repo, branch);
  const tip = await builtTip(context, branch);
  const { path, line } = await placeIn(repo, tip, typed);
  const entry = await entryAt(repo, await treeOf(repo, tip), path);
  const missing = fatal(
    `the last build of '${branch}' has no file '${path}'`,
    `'git ls-tree -r --full-tree --name-only ${shortId(tip)}' lists its files`,
  );
  if (line === undefined) {
    const found = await traceFile(context, await readHistory(context, branch, tip), path);
    const origins: Provenance[] = [];
    for (const origin of found) origins.push(await described(repo, origin));
    if (!entry && origins.length === 0) throw missing;
    return { branch, commit: tip, path, origins };
  }

  if (!isFile(entry?.mode)) throw missing;
  const { length } = splitLines((await contentOf(repo, entry)).toString('latin1'));
  if (line < 1 || line > length) {
    throw fatal(
      `'${path}' has no line ${line} in the last build of '${branch}'`,
      `it has ${count(length, 'line')}; see 'git show ${shortId(tip)}:${path}'`,
    );
  }
  const [blamed, history] = await allEnded([
    blameLine(repo.git, tip, path, line),
    readHistory(context, branch, tip),
  ]);
  const origin = await described(repo, await traceLine(context, history, blamed));
  return { branch, commit: tip, path, line, origins: [origin] };
}

/** A path is relative to where the user stands, and may itself end in a colon and digits. */
async function placeIn(
  repo: Repository,
  tip: Oid,
  typed: string,
): Promise<{ path: string; line?: number }> {
  const fromTop = (path: string): string =>
    repo.workTree ? relative(repo.workTree, resolve(repo.startDir, path)) : path;
  const [, start = typed, digits] = /^(.+):(\d+)$/s.exec(typed) ?? [];
  const isWhole = !digits || (await entryAt(repo, await treeOf(repo, tip), fromTop(typed)));
  const path = fromTop(isWhole ? typed : start);
  if (!isSafePath(path)) {
    throw fatal(`'${typed}' is no path inside the repository`, 'write it as --why=<path>[:<line>]');
  }
  return { path, line: isWhole ? undefined : Number(digits) };
}
