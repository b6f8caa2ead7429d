// Fetches the remotes that the sheets' topics live on.
import type { Context } from '../../context.ts';
import { fetchRefs } from '../../git/fetch.ts';
import { isBranchName } from '../../git/refs.ts';
import { mapRef, parseRefspec } from '../../git/refspec.ts';
import {
  configuredRefspecs,
  publishedName,
  remoteNames,
  trackingRef,
  tracksAllBranches,
} from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import { isPattern } from '../../model/pattern.ts';
import { topicId, withPrefix } from '../../model/topic.ts';
import { collecting, type Problem } from '../../problem.ts';
import { baseQueryIn } from '../../replay/instructions/base.ts';
import { peekAtSheet } from '../../replay/plan/read-sheet.ts';
import { type Entry, firstArgument } from '../../sheet/syntax.ts';
import { quote } from '../../wording.ts';

// The user's branches, and what we unite with the remote's rather than overwrite.
const guardedFolders = ['refs/heads/', 'refs/int/', 'refs/reintegrate/'];

export class TopicRemotes {
  readonly failed: string[] = [];
  /** The branches that each remote has been asked for. */
  private readonly asked = new Map<string, string[]>();

  constructor(private readonly context: Context) {}

  /** Tries each remote that these sheets or revs need more of, and returns what went wrong. */
  async fetch(names: readonly string[], revs: readonly string[]): Promise<Problem[]> {
    const { context, asked } = this;
    const { repo } = context;
    const { remote, prefix } = context.settings;
    const wanted = new Map<string, string[]>();
    if (remoteNames(repo).includes(remote) && !context.settings.workspace) {
      wanted.set(
        remote,
        names.map((name) => publishedName(repo, remote, name)),
      );
    }
    const all = [...revs];
    for (const name of names) {
      const sheet = await peekAtSheet(context, name);
      const hasSource = (entry: Entry): unknown =>
        ['pull', 'pr'].includes(entry.keyword) || (entry.keyword === 'base' && baseQueryIn(entry));
      all.push(
        ...(sheet?.entries ?? [])
          .filter((entry) => entry.keyword !== '.' && !hasSource(entry))
          .map(firstArgument),
      );
    }
    for (const rev of all) {
      const [home] = [withPrefix(prefix, rev), rev].flatMap((localRev) =>
        remoteBranchFor(repo, localRev),
      );
      if (home) wanted.set(home.remote, [...(wanted.get(home.remote) ?? []), ...home.branches]);
    }
    const problems: Problem[] = [];
    for (const [name, branches] of wanted) {
      const had = asked.get(name);
      if (this.failed.includes(name) || (had && branches.every((branch) => had.includes(branch)))) {
        continue;
      }
      asked.set(name, branches);
      const isDone = await collecting(problems, () =>
        fetchRemote(context, name, branches).then(() => true),
      );
      if (!isDone) this.failed.push(name);
    }
    return problems;
  }
}

/** Of a pattern or a series, the part before the `*` or the `:`. */
function remoteBranchFor(
  repo: Repository,
  localRev: string,
): { remote: string; branches: string[] }[] {
  const name = topicId(localRev).replace(/[:*].*/, '');
  const upstream = repo.config.get(`branch.${name}.remote`);
  return remoteNames(repo).flatMap((remote) => {
    if (name.startsWith(`${remote}/`)) {
      return [{ remote, branches: [name.slice(remote.length + 1)] }];
    }
    if (upstream === remote) return [{ remote, branches: [name] }];
    const isMapped = configuredRefspecs(repo, remote).some((text) => {
      const refspec = parseRefspec(text);
      return (
        refspec &&
        [name, `refs/${name}`, `refs/remotes/${name}`].some(
          (ref) =>
            !refspec.target.startsWith('refs/*') && mapRef(ref, refspec.target, refspec.source),
        )
      );
    });
    return isMapped ? [{ remote, branches: [] }] : [];
  });
}

/** As `git fetch` would, except that no local branch moves; and the branches that it would miss. */
async function fetchRemote(
  context: Context,
  remote: string,
  branches: readonly string[],
): Promise<void> {
  const configured = configuredRefspecs(context.repo, remote);
  const excluding = configured.filter((text) => text.startsWith('^'));
  const usual: string[] = [];
  for (const text of configured) {
    const refspec = parseRefspec(text);
    const guarded = guardedFolders.filter((folder) => refspec && reaches(refspec.target, folder));
    if (refspec && guarded.length === 0) usual.push(text);
    if (guarded.includes('refs/heads/') && context.settings.prefix === '') {
      context.listener.warn({
        message: `--fetch moves no local branch, so it leaves that part of '${text}' out`,
        hints: [
          `run 'git fetch ${quote(remote)}' first, or take the topics from there with --prefix=${quote(remote)}/`,
        ],
      });
    }
    // A mirror's refspec is good for all the rest. With those left out, pruning could take them for gone.
    if (refspec?.source !== 'refs/*' || refspec.target !== 'refs/*') continue;
    const others = [...guardedFolders, 'refs/remotes/'].map((folder) => `^${folder}*`);
    await fetchRefs(context, remote, [text, ...others, ...excluding], '--no-prune');
  }
  const hasAll = tracksAllBranches(context.repo, remote);
  const stems = new Set(hasAll ? [] : branches.filter((branch) => isBranchName(`${branch}x`)));
  const missed = [...stems].map((stem) => `+refs/heads/${stem}*:${trackingRef(remote, stem)}*`);
  await fetchRefs(context, remote, [...usual, ...missed, ...excluding]);
}

/** Whether the pattern, or the name, can stand for a ref in that folder. */
function reaches(target: string, folder: string): boolean {
  const [start = ''] = target.split('*');
  return start.startsWith(folder) || (isPattern(target) && folder.startsWith(start));
}
