// `git apply` on a private index: a patch and a tree go in, and a tree comes out.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { joinNul, splitNul, toBytes } from '../bytes.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { lines } from '../wording.ts';
import { stagedEntries, writeIndexTree } from './index-file.ts';
import { makePrivateTree } from './private-tree.ts';
import type { Git, Result } from './process.ts';
import type { Repository } from './repository.ts';
import { Session } from './session.ts';

export interface Patch {
  content: Buffer;
  strip: number;
  reverse: boolean;
}

/** git cannot read the patch, or it names a path outside the tree. */
export class UnusablePatch extends Error {
  constructor(readonly output: string[]) {
    super(output[0]);
  }
}

// Nearly every patch applies as it is. A shell starts these two faster than Node can.
const loop = `while read -r flags; do
  git "$@" apply --cached $flags "$GIT_DIR/patch" && git "$@" write-tree || echo $?
done`;

type Entries = Map<string, TreeEntry>;

export class Applier {
  private readonly git: Git;
  private readonly patchFile: string;
  private readonly session: Session;
  /** The tree that the index holds. */
  private held: Oid | undefined;

  constructor(private readonly repo: Repository) {
    const { git, gitDir } = makePrivateTree(repo);
    this.git = git;
    this.patchFile = join(gitDir, 'patch');
    this.session = new Session(git, ['apply'], loop);
  }

  /** Undefined if it does not apply. With `only`, just that file's part is applied. */
  async apply(tree: Oid, patch: Patch, { fuzz = false, only = '' } = {}): Promise<Oid | undefined> {
    await this.hold(tree);
    if (!fuzz && !only) {
      rmSync(this.patchFile, { force: true });
      writeFileSync(this.patchFile, patch.content);
      const answer = await this.session.ask(`${flagsFor(patch).join(' ')}\n`, (reader) =>
        reader.until('\n'),
      );
      if (answer === '1') return undefined;
      // Any other exit code is run again below, for git's words.
      if (answer.length === this.repo.idLength) return (this.held = answer);
    }
    const flags = [
      '--cached',
      ...(fuzz ? fuzzFlags(patch) : []),
      ...(only ? [includeFlag(only)] : []),
    ];
    if ((await run(this.git, patch, flags)).code !== 0) return undefined;
    return (this.held = await writeIndexTree(this.git));
  }

  async paths(patch: Patch): Promise<string[]> {
    const records = splitNul((await run(this.git, patch, ['--numstat', '-z'])).stdout);
    return [...new Set(records.map((record) => record.replace(/^\S+\t\S+\t/, '')))];
  }

  /** The files before and after the patch, if its `index` lines name blobs that we have. */
  async originalSides(patch: Patch): Promise<{ before: Entries; after: Entries } | undefined> {
    const index = this.repo.scratch.newPath('index');
    const git = this.git.with({ env: { GIT_INDEX_FILE: index } });
    // With an empty index of its own, git cannot fall back on whatever version we hold.
    const empty = this.git.with({ env: { GIT_INDEX_FILE: this.repo.scratch.newPath('index') } });
    const built = await run(empty, patch, [`--build-fake-ancestor=${index}`]).catch(unlessUnusable);
    if (built?.code !== 0) return undefined;
    const before = await stagedEntries(git);
    return (await run(git, patch, ['--cached'])).code === 0
      ? { before, after: await stagedEntries(git) }
      : undefined;
  }

  /** Applies the hunks of one file that do apply. Returns the new tree, and the other hunks. */
  async applyPartly(
    tree: Oid,
    patch: Patch,
    path: string,
  ): Promise<{ tree: Oid; rejected: Buffer | undefined }> {
    const { git } = this;
    await this.hold(tree);
    const file = join(git.place.cwd, path);
    const input = joinNul([path]);
    const present =
      (await git.run(['checkout-index', '--force', '-z', '--stdin'], { input, expect: [1] }))
        .code === 0;
    if (!present) return { tree, rejected: undefined };
    await run(git, patch, ['--reject', ...fuzzFlags(patch), includeFlag(path)]);
    const rejects = toBytes(`${file}.rej`);
    const rejected = existsSync(rejects) ? readFileSync(rejects) : undefined;
    if (existsSync(toBytes(file))) await git.run(['update-index', '-z', '--stdin'], { input });
    for (const each of [toBytes(file), rejects]) rmSync(each, { force: true, recursive: true });
    return { tree: (this.held = await writeIndexTree(git)), rejected };
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async hold(tree: Oid): Promise<void> {
    if (tree !== this.held) await this.git.run(['read-tree', tree]);
    this.held = tree;
  }
}

function flagsFor({ strip, reverse }: Patch): string[] {
  return [
    '--whitespace=nowarn',
    '--no-ignore-whitespace',
    `-p${strip}`,
    ...(reverse ? ['--reverse'] : []),
  ];
}

async function run(git: Git, patch: Patch, flags: readonly string[]): Promise<Result> {
  const result = await git.run(['apply', ...flagsFor(patch), ...flags], {
    input: patch.content,
    expect: [1, 128],
  });
  if (result.code === 128) throw new UnusablePatch(lines(result.stderr));
  return result;
}

/** As patch(1) does by default, all but one line of context on each side may differ. */
function fuzzFlags({ content }: Patch): string[] {
  const hasContext = /^@@ .*\n([-+\\].*\n)*[ \n]/m.test(content.toString('latin1'));
  return hasContext ? ['-C1'] : ['--unidiff-zero'];
}

function includeFlag(path: string): string {
  return `--include=${path.replace(/[*?[\\]/g, '\\$&')}`;
}

function unlessUnusable(error: unknown): undefined {
  if (error instanceof UnusablePatch) return undefined;
  throw error;
}
