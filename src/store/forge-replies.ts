// The last reply to each read from a forge: a file for each, which only this clone has.
import { rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { digest } from '../digest.ts';
import type { KeptReplies, KeptReply } from '../forge/conditional.ts';
import type { Repository } from '../git/repository.ts';
import { listFolder } from '../system/folders.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import { localPath } from './local-files.ts';

const daysKept = 30;

export function openForgeReplies(repo: Repository): KeptReplies {
  const pathOf = (url: string): string => localPath(repo, 'forge', digest(url));
  const folder = dirname(pathOf(''));
  ifPossible(() => {
    for (const path of listFolder(folder).map((name) => join(folder, name))) {
      if (Date.now() - statSync(path).mtimeMs > daysKept * 86_400_000) rmSync(path);
    }
  });
  return {
    // gzip's checksum shows damage.
    get: (url) =>
      ifPossible(() => {
        const bytes = readIfPresent(pathOf(url));
        return bytes && (JSON.parse(gunzipSync(bytes).toString()) as KeptReply);
      }),
    set: (url, reply) =>
      ifPossible(() =>
        replaceFile(repo, pathOf(url), gzipSync(JSON.stringify(reply)), { flush: false }),
      ),
  };
}

/** A file that is damaged, or not ours to write, only costs a call. */
function ifPossible<T>(task: () => T): T | undefined {
  try {
    return task();
  } catch {
    return undefined;
  }
}
