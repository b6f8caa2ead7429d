// How each entry of rerere's cache stood when we last saw it, to tell what the user has changed since.
import { rmSync } from 'node:fs';
import * as v from 'valibot';
import type { Repository } from '../git/repository.ts';
import { readIfPresent, replaceFile } from './atomic-file.ts';
import { localPath } from './local-files.ts';
import { formatVersion, parseStored } from './versioned-json.ts';

const NoteSchema = v.object({
  birth: v.number(),
  /** The branch whose resolution we last gave it. */
  branch: v.optional(v.string()),
  variants: v.record(v.string(), v.string()),
  /** The stored resolutions of that conflict at the time. One that came later is the newer word. */
  resolutions: v.array(v.string()),
});

export type RerereNote = v.InferOutput<typeof NoteSchema>;

/** A damaged note counts as none, so the store comes first. */
export function readRerereNote(repo: Repository, id: string): RerereNote | undefined {
  const bytes = readIfPresent(localPath(repo, 'rerere', id));
  try {
    return bytes && parseStored(NoteSchema, bytes, 'a note on rerere');
  } catch {
    return undefined;
  }
}

export function writeRerereNote(repo: Repository, id: string, note: RerereNote): void {
  const path = localPath(repo, 'rerere', id);
  const text = `${JSON.stringify({ version: formatVersion, ...note })}\n`;
  if (Object.keys(note.variants).length === 0) rmSync(path, { force: true });
  else if (readIfPresent(path)?.toString() !== text) replaceFile(repo, path, text);
}
