// `git merge-tree --stdin`: many merges in one process, which walks each commit only once.
import type { Oid } from '../model/objects.ts';
import { writeThrowaway } from './commit-object.ts';
import { parseStages, type UnmergedFile } from './index-file.ts';
import { promisorOf } from './prefetch.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';
import { Session, type Reader } from './session.ts';
import { modes, writeTree } from './tree-object.ts';

export interface TreeMerge {
  /** With conflict markers in it, unless it is clean. */
  tree: Oid;
  clean: boolean;
  files: UnmergedFile[];
  /** The files, and folders of files, that git could not move along with a renamed folder. They are not unmerged. */
  unplaced: string[];
  /** The paths of each conflict that has several, such as the three names of a file that both sides renamed. */
  ties: string[][];
}

const firstThatFlushes = 249;
const nudgeInterval = 20;
const fillerPath = 'filler.'.repeat(300);

/**
 * Before 2.49, git leaves its answer in a buffer. So a filler merge with a long answer follows each
 * request, and more follow for as long as we wait: no buffer size can make us hang.
 */
export class MergeTree {
  private readonly session: Session;
  private filler: Promise<string> | undefined;

  constructor(
    private readonly repo: Repository,
    git: Git,
    flags: readonly string[],
    private readonly gitVersion: number,
  ) {
    this.session = new Session(git, ['merge-tree', '--stdin', '--messages', ...flags]);
  }

  async start(): Promise<void> {
    this.session.start();
    await this.fillerRequest();
  }

  /** One at a time. After a failure, the next call starts a new process. */
  async merge(ours: Oid, theirs: Oid): Promise<TreeMerge> {
    const filler = await this.fillerRequest();
    const nudge = setInterval(() => this.session.send(filler), nudgeInterval);
    try {
      return await this.session.ask(`${ours} ${theirs}\n${filler}`, async (reader) => {
        for (;;) {
          const answer = await readAnswer(reader);
          if (answer.files[0]?.path !== fillerPath) return answer;
        }
      });
    } finally {
      clearInterval(nudge);
      // Git would take the files that it has written since it started for missing, and fetch them.
      if (promisorOf(this.repo)) await this.session.close();
    }
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private fillerRequest(): Promise<string> {
    return (this.filler ??=
      this.gitVersion < firstThatFlushes ? writeFiller(this.repo) : Promise.resolve(''));
  }
}

async function readAnswer(reader: Reader): Promise<TreeMerge> {
  const clean = (await reader.until('\0')) === '1';
  const tree = await reader.until('\0');
  const files = parseStages(await reader.fields());
  const [unplaced, ties]: [string[], string[][]] = [[], []];
  // Each message has its paths, its type and its text. Some releases end with advice on submodules.
  for (let size; /^\d+$/.test((size = await reader.until('\0')));) {
    const paths: string[] = [];
    while (paths.length < Number(size)) paths.push(await reader.until('\0'));
    const type = await reader.until('\0');
    await reader.until('\0');
    if (type.startsWith('CONFLICT') && paths.length > 1) ties.push(paths);
    if (type.includes('unclear split')) unplaced.push(...paths);
    // The first path is where they were to go.
    if (/in way of directory rename|directory rename collision/.test(type)) {
      unplaced.push(...paths.slice(1));
    }
  }
  return { tree, clean, files, unplaced, ties };
}

/** A modify/delete conflict on one long name: cheap to merge, and over 4 KiB to report. */
async function writeFiller(repo: Repository): Promise<string> {
  const id = await repo.objects.write('blob', '');
  const treeWith = (mode: string): Promise<Oid> => writeTree(repo, [[fillerPath, { mode, id }]]);
  const base = await writeThrowaway(repo, await treeWith(modes.file), []);
  const ours = await writeThrowaway(repo, await writeTree(repo), [base]);
  return `${ours} ${await writeThrowaway(repo, await treeWith(modes.executable), [base])}\n`;
}
