// The shortlog that `git merge --log` adds to a message.
import type { Oid } from '../model/objects.ts';
import { setPrivateHead, type WorkTree } from './private-tree.ts';
import { branchRef, readRef } from './refs.ts';
import type { Repository } from './repository.ts';
import { fullRefName } from './rev-parse.ts';

interface Topic {
  name: string;
  commit: Oid;
}

/** `tree` lends its HEAD, which is how git is told what the topic is merged into. */
export async function shortlog(
  repo: Repository,
  tree: WorkTree,
  tip: Oid,
  topic: Topic,
  length: number,
): Promise<string> {
  const [description] = await Promise.all([
    describe(repo, topic.name),
    setPrivateHead(repo, tree, tip),
  ]);
  const text = await tree.git.text(['fmt-merge-msg', `--log=${length}`, '--message=x'], {
    input: `${topic.commit}\t\t${description}\n`,
  });
  // Comment lines that credit people come first; `git merge` leaves them out when it opens no editor.
  const start = text.indexOf('\n* ');
  return start < 0 ? '' : text.slice(start);
}

/** As `git merge` describes its argument. */
async function describe(repo: Repository, name: string): Promise<string> {
  const ref = await fullRefName(repo, name);
  const kinds = {
    'refs/heads/': 'branch',
    'refs/tags/': 'tag',
    'refs/remotes/': 'remote-tracking branch',
  };
  const kind = Object.entries(kinds).find(([prefix]) => ref.startsWith(prefix))?.[1];
  if (kind) return `${kind} '${name}' of .`;
  const [, branch, suffix] = /^(.+?)(\^+|~\d*)$/.exec(name) ?? [];
  if (branch === undefined || !(await readRef(repo, branchRef(branch)))) return `commit '${name}'`;
  return `branch '${branch}'${/^~0+$/.test(suffix ?? '') ? '' : ' (early part)'} of .`;
}
