// The Ruby git-reintegrate. It is unpacked, not installed, so that it never shadows ours.
import { mkdtempSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './shell.js';

/** Undefined if it cannot be had. */
export function findOriginal({ original, scratch }) {
  if (original) return original;
  const folder = mkdtempSync(join(scratch, 'original-'));
  try {
    run(folder, 'ruby', ['--version']);
    run(folder, 'apt-get', ['download', 'git-reintegrate']);
    run(folder, 'dpkg', ['-x', readdirSync(folder)[0], '.']);
  } catch {
    console.log(
      "The Ruby program is skipped: install ruby and run 'apt-get update', or use --original=<path>.",
    );
    return undefined;
  }
  return join(folder, 'usr/bin/git-reintegrate');
}
