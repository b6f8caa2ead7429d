// Between a blob and the file in a work tree: filters, line ends and encodings, as git does them.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { joinNul } from '../bytes.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { quote } from '../wording.ts';
import { withoutHooks } from './hooks.ts';
import { setEntries, stagedEntries } from './index-file.ts';
import { type PathRules, PathRulesReader } from './path-rules.ts';
import { makePrivateTree, makeRoomFor, type WorkTree } from './private-tree.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';
import { entryAt, isFile, modes } from './tree-object.ts';

/** A path in a tree, whose attributes count. */
export type Site = Readonly<{ tree: Oid; path: string }>;

type Direction = 'clean' | 'smudge';

export class Conversions {
  private reader: PathRulesReader | undefined;
  private whole: { workTree: WorkTree; holds?: Oid } | undefined;

  constructor(private readonly repo: Repository) {}

  rulesAt({ tree, path }: Site): Promise<PathRules> {
    return this.rules().read(tree, path);
  }

  /** The file that a checkout writes, or undefined if a filter fails. */
  async toFile(site: Site, { id }: TreeEntry): Promise<Buffer | undefined> {
    if ((await this.rulesAt(site)).isPlain) return this.repo.objects.read(id, 'blob');
    return this.convert(site, 'smudge', { mode: modes.file, id }, async (git, file) => {
      const { code } = await git.run(['checkout-index', '--all'], { expect: [1], doubt: [128] });
      return code === 0 ? readFileSync(file) : undefined;
    });
  }

  /**
   * The blob that `git add` stores, or undefined if a filter fails. `staged` is what the index had,
   * which decides what becomes of a CR.
   */
  async toBlob(site: Site, content: Buffer, staged?: TreeEntry): Promise<Oid | undefined> {
    if ((await this.rulesAt(site)).isPlain && !content.includes('\r')) {
      return this.repo.objects.write('blob', content);
    }
    return this.convert(site, 'clean', staged, async (git, file) => {
      writeFileSync(file, content);
      const { code } = await git.run(['update-index', '--add', '-z', '--stdin'], {
        input: joinNul([site.path]),
        doubt: [128],
      });
      return code === 0 ? (await stagedEntries(git)).get(site.path)?.id : undefined;
    });
  }

  async close(): Promise<void> {
    await this.reader?.close();
  }

  private rules(): PathRulesReader {
    return (this.reader ??= new PathRulesReader(this.repo));
  }

  /** Runs the task with an index that holds only `staged`, until it works. */
  private async convert<T>(
    site: Site,
    direction: Direction,
    staged: TreeEntry | undefined,
    task: (git: Git, file: Buffer) => Promise<T | undefined>,
  ): Promise<T | undefined> {
    const { repo } = this;
    const { filter = '' } = await this.rulesAt(site);
    const key = ['process', direction]
      .map((name) => `filter.${filter}.${name}`)
      .find((name) => repo.config.get(name));
    // A filter may be a script in the tree, or read files of it. LFS is known to do neither.
    const needsTree =
      key && filter !== 'lfs' && isFile((await entryAt(repo, site.tree, site.path))?.mode);
    const workTree = needsTree ? await this.checkOut(site.tree) : this.rules().tree;
    for (const config of key ? this.waysToRun(filter, key) : [[]]) {
      const git = workTree.git.with({
        env: { GIT_INDEX_FILE: repo.scratch.newPath('index') },
        config: [...withoutHooks(repo), 'core.safecrlf=false', ...config],
      });
      if (staged && isFile(staged.mode)) {
        await setEntries(repo, git, new Map([[site.path, staged]]));
      }
      const file = makeRoomFor(workTree, site.path);
      const result = await task(git, file);
      // In the whole tree the file stays, since it may be the filter's script.
      if (!needsTree) rmSync(file, { force: true });
      this.rules().disturb(site.path);
      if (result !== undefined) return result;
    }
    return undefined;
  }

  /** Git passes over a filter that fails, unless it is required. An untracked script is in the user's tree. */
  private waysToRun(filter: string, key: string): string[][] {
    const { workTree, config } = this.repo;
    const required = `filter.${filter}.required=true`;
    const fromTop = workTree && `${key}=cd ${quote(workTree)} && ${config.get(key) ?? ''}`;
    return [[required], ...(fromTop && filter !== 'lfs' ? [[required, fromTop]] : [])];
  }

  /** The whole tree, with no filter run on it. */
  private async checkOut(tree: Oid): Promise<WorkTree> {
    const whole = (this.whole ??= { workTree: makePrivateTree(this.repo) });
    if (whole.holds !== tree) {
      const unfiltered = this.repo.config
        .matching(/^filter\..+\.(clean|smudge|process|required)$/)
        .map(([key]) => `${key}=`);
      await whole.workTree.git.run(['read-tree', '--reset', '-u', tree], {
        config: [...withoutHooks(this.repo), ...unfiltered],
      });
      whole.holds = tree;
    }
    return whole.workTree;
  }
}
