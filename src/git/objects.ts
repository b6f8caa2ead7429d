// Reads and writes git objects through `cat-file` and `hash-object` processes that stay alive.
import { unlinkSync, writeFileSync } from 'node:fs';
import { toBytes } from '../bytes.ts';
import type { Oid } from '../model/objects.ts';
import { Failure } from '../problem.ts';
import type { Scratch } from '../system/scratch.ts';
import type { LooseObjects } from './loose-object.ts';
import type { Git } from './process.ts';
import { Session } from './session.ts';

export type ObjectType = 'blob' | 'tree' | 'commit' | 'tag';

export interface ObjectInfo {
  id: Oid;
  type: ObjectType;
  size: number;
}

const maxRecent = 2 ** 21;
/** Git first looks whether a pack has the object, which pays for a large one. */
const maxOwnWrite = 2 ** 16;

export class Objects {
  private readonly reader: Session;
  private readonly writers = new Map<ObjectType, Session>();
  /** The latest commits and trees, which a build reads again and again. */
  private readonly recent = new Map<string, Buffer>();
  private recentSize = 0;

  constructor(
    private readonly git: Git,
    private readonly scratch: Scratch,
    private readonly loose: LooseObjects | undefined,
  ) {
    this.reader = new Session(git, ['cat-file', '--batch-command']);
  }

  /** Lets the reader start while the caller waits for something else. */
  warmUp(): void {
    this.reader.start();
  }

  /** Looks up any name that `git rev-parse` knows. */
  async info(name: string): Promise<ObjectInfo | undefined> {
    if (/[\n\r\0]/.test(name)) return undefined;
    return this.reader.ask(`info ${name}\n`, async (reader) => parseInfo(await reader.until('\n')));
  }

  async read(name: Oid, type: ObjectType): Promise<Buffer> {
    const content = this.recent.get(`${type} ${name}`) ?? (await this.find(name, type));
    if (content) return content;
    throw unreadable(`${type} ${name}`);
  }

  async write(type: ObjectType, content: string | Buffer): Promise<Oid> {
    const bytes = toBytes(content);
    const id =
      (bytes.length <= maxOwnWrite && this.loose?.write(type, bytes)) ||
      (await this.writeByGit(type, bytes));
    this.remember(type, id, bytes);
    return id;
  }

  private async writeByGit(type: ObjectType, bytes: Buffer): Promise<Oid> {
    // From 2.40 it would refuse what git's own commands carry over, such as an odd author line.
    const flags = ['-w', '--literally', '--no-filters', '--stdin-paths'];
    const writer =
      this.writers.get(type) ?? new Session(this.git, ['hash-object', ...flags, '-t', type]);
    this.writers.set(type, writer);
    const file = this.scratch.newPath('object');
    writeFileSync(file, bytes);
    const id = await hashFile(writer, file);
    unlinkSync(file);
    return id;
  }

  /** Undefined if there is no such commit. */
  async findCommit(id: Oid): Promise<Buffer | undefined> {
    return this.recent.get(`commit ${id}`) ?? this.find(id, 'commit');
  }

  async close(): Promise<void> {
    await Promise.all([this.reader, ...this.writers.values()].map((session) => session.close()));
  }

  private async find(name: Oid, type: ObjectType): Promise<Buffer | undefined> {
    const content = await this.reader.ask(`contents ${name}\n`, async (reader) => {
      const info = parseInfo(await reader.until('\n'));
      const bytes = info && (await reader.bytes(info.size + 1));
      return info?.type === type ? bytes?.subarray(0, -1) : undefined;
    });
    if (content) this.remember(type, name, content);
    return content;
  }

  private remember(type: ObjectType, id: Oid, content: Buffer): void {
    if (type === 'blob') return;
    if ((this.recentSize += content.length) > maxRecent) {
      this.recent.clear();
      this.recentSize = 0;
    }
    this.recent.set(`${type} ${id}`, content);
  }
}

export function unreadable(what: string): Failure {
  return new Failure({
    message: `cannot read ${what}`,
    hints: ["check the repository with 'git fsck' or, in a partial clone, the connection"],
  });
}

/** Asks a `hash-object --stdin-paths` process for one file. */
function hashFile(hasher: Session, path: string): Promise<Oid> {
  const quoted = `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  return hasher.ask(`${quoted}\n`, (reader) => reader.until('\n'));
}

function parseInfo(line: string): ObjectInfo | undefined {
  const [, id, type, size] = /^([0-9a-f]{40,64}) (blob|tree|commit|tag) (\d+)$/.exec(line) ?? [];
  return id === undefined ? undefined : { id, type: type as ObjectType, size: Number(size) };
}
