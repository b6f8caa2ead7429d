// Reads and writes git objects through `cat-file` and `hash-object` processes that stay alive.
import { writeFileSync } from 'node:fs';
import { toBytes } from '../bytes.ts';
import { fatal } from '../problem.ts';
import type { Git } from './process.ts';
import type { Scratch } from './scratch.ts';
import { Session } from './session.ts';

export type Oid = string;
export type ObjectType = 'blob' | 'tree' | 'commit' | 'tag';

export interface ObjectInfo {
  id: Oid;
  type: ObjectType;
  size: number;
}

export class Objects {
  private readonly reader: Session;
  private readonly writers = new Map<ObjectType, Session>();
  private readonly freeFiles: string[] = [];

  constructor(
    private readonly git: Git,
    private readonly scratch: Scratch,
  ) {
    this.reader = new Session(git, ['cat-file', '--batch-command']);
  }

  /** Looks up any name that `git rev-parse` knows. */
  async info(name: string): Promise<ObjectInfo | undefined> {
    if (/[\n\r\0]/.test(name)) return undefined;
    return this.reader.ask(`info ${name}\n`, async (reader) => parseInfo(await reader.until('\n')));
  }

  async read(name: string, type: ObjectType): Promise<Buffer> {
    const content = await this.reader.ask(`contents ${name}\n`, async (reader) => {
      const info = parseInfo(await reader.until('\n'));
      const bytes = info && (await reader.bytes(info.size + 1));
      return info?.type === type ? bytes?.subarray(0, -1) : undefined;
    });
    if (!content)
      throw fatal(`cannot read ${type} ${name}`, "check the repository with 'git fsck'");
    return content;
  }

  async write(type: ObjectType, content: string | Buffer): Promise<Oid> {
    const writer =
      this.writers.get(type) ??
      new Session(this.git, ['hash-object', '-w', '--no-filters', '--stdin-paths', '-t', type]);
    this.writers.set(type, writer);
    const file = this.freeFiles.pop() ?? this.scratch.newPath('object');
    writeFileSync(file, toBytes(content));
    const quoted = `"${file.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
    const id = await writer.ask(`${quoted}\n`, (reader) => reader.until('\n'));
    this.freeFiles.push(file);
    return id;
  }

  async close(): Promise<void> {
    await Promise.all([this.reader, ...this.writers.values()].map((session) => session.close()));
  }
}

function parseInfo(line: string): ObjectInfo | undefined {
  const [, id, type, size] = /^([0-9a-f]{40,64}) (blob|tree|commit|tag) (\d+)$/.exec(line) ?? [];
  return id === undefined ? undefined : { id, type: type as ObjectType, size: Number(size) };
}
