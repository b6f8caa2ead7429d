// `git merge-tree --stdin`: many merges in one process, which walks each commit only once.
import type { Oid } from '../model/objects.ts';
import { writeThrowaway } from './commit-object.ts';
import { parseStages, type UnmergedFile } from './index-file.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';
import { Session, type Reader } from './session.ts';
import { modes, writeTree } from './tree-object.ts';

export interface TreeMerge {
  /** With conflict markers in it, unless it is clean. */
  tree: Oid;
  /** A merge can be unclean with no unmerged file. */
  clean: boolean;
  files: UnmergedFile[];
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
    this.session = new Session(git, ['merge-tree', '--stdin', '--no-messages', ...flags]);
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
  return { tree, clean, files: parseStages(await reader.fields()) };
}

/** A modify/delete conflict on one long name: cheap to merge, and over 4 KiB to report. */
async function writeFiller(repo: Repository): Promise<string> {
  const id = await repo.objects.write('blob', '');
  const treeWith = (mode: string): Promise<Oid> => writeTree(repo, [[fillerPath, { mode, id }]]);
  const base = await writeThrowaway(repo, await treeWith(modes.file), []);
  const ours = await writeThrowaway(repo, await writeTree(repo), [base]);
  return `${ours} ${await writeThrowaway(repo, await treeWith(modes.executable), [base])}\n`;
}
