// Writes a small object as git does. `git hash-object` takes a seventh of the time of a whole
// merge for that, and every merge waits for it.
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import type { Oid } from '../model/objects.ts';
import { makeFolder } from '../system/folders.ts';
import type { Config } from './config.ts';

export class LooseObjects {
  private readonly temporary = `tmp_obj_${randomBytes(6).toString('hex')}`;

  private constructor(
    private readonly folder: string,
    private readonly algorithm: string,
  ) {}

  /** Undefined where git is asked for more than a plain file: permissions, a flush to disk, or a second hash. */
  static open(config: Config, folder: string, algorithm: string): LooseObjects | undefined {
    const special =
      /^(core\.(sharedrepository|fsync.*|createobject)|extensions\.(compatobjectformat|objectstorage))$/;
    return config.matching(special).length > 0 ? undefined : new LooseObjects(folder, algorithm);
  }

  /** Undefined if that fails; git then has its try, and its say. */
  write(type: string, content: Buffer): Oid | undefined {
    const object = Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content]);
    const id = createHash(this.algorithm).update(object).digest('hex');
    const folder = join(this.folder, id.slice(0, 2));
    const [path, temporary] = [join(folder, id.slice(2)), join(folder, this.temporary)];
    try {
      if (existsSync(path)) {
        // So that `git gc` does not take it for old garbage.
        utimesSync(path, new Date(), new Date());
        return id;
      }
      makeFolder(folder, undefined);
      writeFileSync(temporary, deflate(object), { mode: 0o444, flag: 'wx' });
      renameSync(temporary, path);
      return id;
    } catch {
      return undefined;
    }
  }
}

/** For a commit, setting up zlib's usual buffers takes ten times as long as using them. */
function deflate(object: Buffer): Buffer {
  const small = object.length < 1024 && { memLevel: 1, windowBits: 10 };
  return deflateSync(object, { level: 1, chunkSize: object.length + 64, ...small });
}
