// `git update-ref --stdin`: the moves of a work tree's detached HEAD and its ORIG_HEAD in one process.
import type { Oid } from '../model/objects.ts';
import type { Git } from './process.ts';
import { Session } from './session.ts';

export class HeadMover {
  private readonly session: Session;

  /** A process has one `reason` for all its lines in the reflog. */
  constructor(git: Git, reason: string) {
    const args = ['update-ref', '--no-deref', '-m', reason, '--stdin'];
    this.session = new Session(git.uninterruptible, args);
  }

  setOrigHead(id: Oid): Promise<void> {
    return this.update(`ORIG_HEAD ${id}`);
  }

  moveHead(from: Oid, to: Oid): Promise<void> {
    return this.update(`HEAD ${to} ${from}`);
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private update(words: string): Promise<void> {
    return this.session.ask(`start\nupdate ${words}\ncommit\n`, async (reader) => {
      while ((await reader.until('\n')) !== 'commit: ok');
    });
  }
}
