// The base of a new sheet.
import type { Oid } from '../../git/objects.ts';
import { currentBranch } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { resolveCommit } from '../../git/rev-parse.ts';
import { fatal, Fatal } from '../../problem.ts';
import { missingRevs } from '../../replay/plan/missing.ts';
import { withPrefix } from '../../replay/plan/outline.ts';

export interface Base {
  /** As the sheet stores it, without the prefix. */
  rev: string;
  commit: Oid;
}

/** The base that was given; else `master`; else the repository's default branch. */
export async function chooseBase(
  repo: Repository,
  branch: string,
  given: string | undefined,
  prefix: string,
): Promise<Base> {
  for await (const rev of given === undefined ? defaults(repo) : [given]) {
    if (!rev || (given === undefined && rev === branch)) continue;
    const commit = await resolveCommit(repo, withPrefix(prefix, rev));
    if (commit) return { rev, commit };
  }
  if (given !== undefined) throw new Fatal(await missingRevs(repo, [withPrefix(prefix, given)]));
  throw fatal(
    'cannot find a default branch to use as the base',
    "name the base after the branch's name",
  );
}

async function* defaults(repo: Repository): AsyncGenerator<string | null | undefined> {
  yield 'master';
  const remoteHead = await repo.git.line(['symbolic-ref', '--quiet', 'refs/remotes/origin/HEAD'], {
    expect: [1],
  });
  yield remoteHead.replace('refs/remotes/origin/', '');
  yield repo.config.get('init.defaultbranch');
  yield 'main';
  yield await currentBranch(repo.git);
}
