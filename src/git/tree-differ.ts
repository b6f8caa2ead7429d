// `git diff-tree --stdin`: many comparisons of two trees in one process.
import type { Oid } from '../model/objects.ts';
import { unreadable } from './objects.ts';
import type { Git } from './process.ts';
import { Session } from './session.ts';

/** With its modes and ids. They are all zeros where there is nothing. */
export type PathChange = Readonly<{
  path: string;
  before: string;
  after: string;
  oldId: Oid;
  id: Oid;
}>;

export class TreeDiffer {
  private readonly session: Session;

  constructor(git: Git, ...pathspecs: string[]) {
    const flags = ['--stdin', '-r', '-z', '--raw', '--no-renames', '--ignore-submodules=none'];
    this.session = new Session(git, ['diff-tree', ...flags, '--', ...pathspecs]);
  }

  changes(from: Oid, to: Oid): Promise<PathChange[]> {
    // diff-tree echoes a line that is no id, which marks the end of its answer.
    return this.session.ask(`${from} ${to}\n.\n`, async (reader) => {
      // It goes on after a tree that it cannot read, and then does not repeat the request.
      if ((await reader.until('\n')) === '.') throw unreadable(`tree ${from} or ${to}`);
      const changes: PathChange[] = [];
      while ((await reader.bytes(1)).toString() === ':') {
        const [before = '', after = '', oldId = '', id = ''] = (await reader.until('\0')).split(
          ' ',
        );
        changes.push({ path: await reader.until('\0'), before, after, oldId, id });
      }
      await reader.until('\n');
      return changes;
    });
  }

  close(): Promise<void> {
    return this.session.close();
  }
}

/** For a single comparison. */
export async function pathChanges(git: Git, from: Oid, to: Oid): Promise<PathChange[]> {
  const differ = new TreeDiffer(git);
  try {
    return await differ.changes(from, to);
  } finally {
    await differ.close();
  }
}
