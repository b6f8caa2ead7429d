// Folders and files of ours in the git dir, with the permissions that core.sharedRepository asks for.
import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { chmodSync, existsSync, lstatSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { errorCode } from '../problem.ts';

/** Bits to add to what the umask gives or, if `isExact`, to have in its place. */
export type Sharing = Readonly<{ bits: number; isExact: boolean }> | undefined;

/** As git-config(1) describes the values. */
export function sharingFrom(value = 'umask'): Sharing {
  if (/^(group|true|yes|on|0*1)$/i.test(value)) return { bits: 0o660, isExact: false };
  if (/^(all|world|everybody|0*2)$/.test(value)) return { bits: 0o664, isExact: false };
  return /^0*[67][0-7]{2}$/.test(value)
    ? { bits: parseInt(value, 8) & 0o666, isExact: true }
    : undefined;
}

export function makeFolder(path: string, sharing: Sharing): void {
  if (existsSync(path)) return;
  if (sharing) makeFolder(dirname(path), sharing);
  mkdirSync(path, { recursive: true });
  share(path, sharing);
}

export function share(path: string, sharing: Sharing): void {
  if (!sharing) return;
  const found = lstatSync(path);
  let mode = (sharing.isExact ? 0 : found.mode & 0o777) | sharing.bits;
  // Whoever may read a folder may enter it, and what is made in it belongs to its group.
  if (found.isDirectory()) mode |= ((mode & 0o444) >> 2) | (mode & 0o060 ? 0o2000 : 0);
  try {
    chmodSync(path, mode);
  } catch (error) {
    // Another user has just made it, and sees to it.
    if (errorCode(error) !== 'EPERM') throw error;
  }
}

export function listFolder(folder: string): string[] {
  try {
    // An exception costs more than a look.
    return existsSync(folder) ? readdirSync(folder) : [];
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw error;
  }
}

export const temporaryPrefix = 'git-reintegrate-';

/** A new name in the system's temporary folder. */
export function temporaryPath(): string {
  return resolve(tmpdir(), `${temporaryPrefix}${randomBytes(6).toString('hex')}`);
}

/** Whether `path` is that folder, or lies in it. Both are absolute, and links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
