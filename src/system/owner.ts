// Names a process, so that what it leaves on disk can be told from a dead process's leftovers.
import { readdirSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { errorCode } from '../problem.ts';

export interface Owned {
  file: string;
  kind: string;
  pid: number;
  host: string;
  /** A process on another host counts as alive, since we cannot ask. */
  alive: boolean;
}

const thisHost = encodeURIComponent(hostname());

/** For example `lock.4242.981234.buildbox`. The start time tells a reused pid apart. */
export function ownedName(kind: string): string {
  return `${kind}.${process.pid}.${startTime(process.pid) ?? 0}.${thisHost}`;
}

/** The entries in `folder` that belong to other processes. */
export function othersIn(folder: string): Owned[] {
  return listFolder(folder).flatMap((file) => {
    const [, kind, pid, started, host = ''] = /^(\w+)\.(\d+)\.(\d+)\.(.*)$/.exec(file) ?? [];
    if (kind === undefined || file === ownedName(kind)) return [];
    const alive = host !== thisHost || isRunning(Number(pid), Number(started));
    return [{ file, kind, pid: Number(pid), host, alive }];
  });
}

export function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw error;
  }
}

function isRunning(pid: number, started: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
  return started === 0 || startTime(pid) === started;
}

/** From /proc, where there is one. A zombie has none: it holds nothing. */
function startTime(pid: number): number | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : Number(fields[19]);
  } catch {
    return undefined;
  }
}
