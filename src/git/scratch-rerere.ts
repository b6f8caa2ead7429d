// Asks rerere about in-memory conflicts, in a private work tree that holds only those files.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { joinNul, toBytes } from '../bytes.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { parseStaged, type UnmergedFile } from './index-file.ts';
import { makePrivateTree, type WorkTree } from './private-tree.ts';
import type { Repository } from './repository.ts';
import { clearRerere } from './rerere.ts';
import { Session } from './session.ts';
import { entryAt, isFile } from './tree-object.ts';

// Node takes longer to start a process than git takes to run one of these, so a shell starts them.
const loop = `while read -r _; do
  git "$@" update-index -z --index-info <"$GIT_DIR/stages"
  git "$@" checkout-index --stage=1 --all
  git "$@" -c rerere.enabled=true rerere --rerere-autoupdate >&2
  git "$@" ls-files --stage -z
  printf '\\000'
done`;

export type Conflicted = Readonly<{ tree: Oid; files: readonly UnmergedFile[] }>;

export class ScratchRerere {
  private opened: { tree: WorkTree; session: Session } | undefined;

  constructor(private readonly repo: Repository) {}

  /** The files that rerere settles, by path. */
  async settle(merged: Conflicted): Promise<Map<string, TreeEntry>> {
    const { files } = merged;
    const { tree, session } = this.open();
    writeFileSync(
      join(tree.gitDir, 'stages'),
      toBytes(joinNul(await this.stagesOf(merged, 'marked'))),
    );
    const staged = parseStaged(await session.ask('\n', (reader) => reader.fields()));
    const settled = new Map(
      [...staged].filter(([path]) => files.some((file) => file.path === path)),
    );
    if (settled.size < files.length) await clearRerere(tree.git);
    empty(tree);
    return settled;
  }

  async forget(merged: Conflicted): Promise<void> {
    const { tree } = this.open();
    await tree.git.run(['update-index', '-z', '--index-info'], {
      input: joinNul(await this.stagesOf(merged, 'base')),
    });
    await tree.git.run(['rerere', 'forget', '.']);
    await clearRerere(tree.git);
    empty(tree);
  }

  async close(): Promise<void> {
    await this.opened?.session.close();
  }

  private open(): { tree: WorkTree; session: Session } {
    if (this.opened) return this.opened;
    const tree = makePrivateTree(this.repo);
    return (this.opened = { tree, session: new Session(tree.git, ['rerere'], loop) });
  }

  private async stagesOf({ tree, files }: Conflicted, first: 'marked' | 'base'): Promise<string[]> {
    const records: string[] = [];
    const add = (path: string, stage: number, entry: TreeEntry | undefined): void => {
      if (entry && isFile(entry.mode)) records.push(`${entry.mode} ${entry.id} ${stage}\t${path}`);
    };
    // With no such file on disk, git reads attributes from the index.
    const rules = [...new Set(files.flatMap((file) => attributeFilesOver(file.path)))].filter(
      (path) => !files.some((file) => file.path === path),
    );
    for (const path of rules) add(path, 0, await entryAt(this.repo, tree, path));
    for (const { path, base, ours, theirs } of files) {
      // A replay has no use for stage 1, so it can carry the marked-up file through git's filters.
      add(path, 1, first === 'base' ? base : await entryAt(this.repo, tree, path));
      add(path, 2, ours);
      add(path, 3, theirs);
    }
    return records;
  }
}

function attributeFilesOver(path: string): string[] {
  return path
    .split('/')
    .map((_, depth, names) => [...names.slice(0, depth), '.gitattributes'].join('/'));
}

function empty({ git, gitDir }: WorkTree): void {
  const top = Buffer.from(`${git.place.cwd}/`);
  for (const name of readdirSync(top, 'buffer')) {
    if (name.toString() !== '.git') rmSync(Buffer.concat([top, name]), { recursive: true });
  }
  rmSync(join(gitDir, 'index'), { force: true });
}
