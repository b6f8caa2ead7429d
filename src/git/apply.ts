// `git apply` on a private index: a patch and a tree go in, and a tree comes out.
import { toBytes } from '../bytes.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { stagedEntries, writeIndexTree } from './index-file.ts';
import { makePrivateTree } from './private-tree.ts';
import { type Git, gitFailed } from './process.ts';
import type { Repository } from './repository.ts';

export interface Patch {
  content: Buffer;
  strip: number;
  reverse: boolean;
}

type Entries = Map<string, TreeEntry>;

export class Applier {
  private readonly git: Git;
  /** The tree that the index holds. */
  private held: Oid | undefined;

  constructor(private readonly repo: Repository) {
    this.git = makePrivateTree(repo).git;
  }

  /** Undefined if it does not apply, or git cannot read it. With `fuzz`, one line of context will do. */
  async apply(tree: Oid, patch: Patch, fuzz = false): Promise<Oid | undefined> {
    if (tree !== this.held) await this.git.run(['read-tree', tree]);
    this.held = tree;
    if (!(await applies(this.git, patch, ['--cached', ...(fuzz ? ['-C1'] : [])]))) return undefined;
    return (this.held = await writeIndexTree(this.git));
  }

  /** The files before and after the patch, if its `index` lines name blobs that we have. */
  async originalSides(patch: Patch): Promise<{ before: Entries; after: Entries } | undefined> {
    const index = this.repo.scratch.newPath('index');
    const git = this.git.with({ env: { GIT_INDEX_FILE: index } });
    // With an empty index of its own, git cannot fall back on whatever version we hold.
    const empty = this.git.with({ env: { GIT_INDEX_FILE: this.repo.scratch.newPath('index') } });
    if (!(await applies(empty, patch, [`--build-fake-ancestor=${index}`]))) return undefined;
    const before = await stagedEntries(git);
    return (await applies(git, patch, ['--cached']))
      ? { before, after: await stagedEntries(git) }
      : undefined;
  }
}

async function applies(
  git: Git,
  { content, strip, reverse }: Patch,
  flags: readonly string[],
): Promise<boolean> {
  const fixed = [
    '--whitespace=nowarn',
    '--no-ignore-whitespace',
    `-p${strip}`,
    ...(reverse ? ['--reverse'] : []),
  ];
  const args = ['apply', ...fixed, ...flags];
  // 128 is for a patch that git cannot read, and for a full disk too. --check writes nothing.
  const result = await git.run(args, { input: content, expect: [1], doubt: [128] });
  const mayBeFailure = result.code === 128 && flags.includes('--cached');
  if (
    mayBeFailure &&
    (await git.run([...args, '--check'], { input: content, expect: [1, 128] })).code === 0
  ) {
    throw gitFailed(args, { code: result.code, stderr: toBytes(result.stderr) });
  }
  return result.code === 0;
}
