// A file that shows that its maker is still running, to other users and containers too.
//
// It is a FIFO that the maker holds open, so the kernel knows at once when that has died. Another
// kernel cannot tell, nor can a disk without FIFOs; for those the maker touches it now and then.
import { randomBytes } from 'node:crypto';
import { closeSync, constants, futimesSync, lstatSync, openSync, rmSync } from 'node:fs';
import { errorCode } from '../problem.ts';
import type { Place } from './place.ts';
import { runProgram } from './program.ts';

const beat = 5000;
/** How long a file may go untouched before its maker counts as dead, where nothing else tells. */
export const patience = 2 * 60_000;
const clockTolerance = 20;

/** For example `4242.1766297346120.9f2c01ab`: the process, when its kernel started, and chance. */
export function newOwnerId(): string {
  return `${process.pid}.${bootTime()}.${randomBytes(4).toString('hex')}`;
}

/** Makes the file, and returns what removes it. Its name must end in an owner's id. */
export async function showPresence(path: string, place: Place): Promise<() => void> {
  // Whoever probes it needs the right to write. If this fails, the next line makes a plain file.
  await runProgram(place, ['mkfifo', '-m', '622', path]);
  const fd = openSync(path, constants.O_RDWR | constants.O_CREAT);
  const timer = setInterval(() => {
    try {
      futimesSync(fd, new Date(), new Date());
    } catch {
      // The next beat may get through.
    }
  }, beat).unref();
  return () => {
    clearInterval(timer);
    closeSync(fd);
    rmSync(path, { force: true });
  };
}

export function isPresent(path: string): boolean {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found) return false;
  const isThisKernel = Math.abs(Number(path.split('.').at(-2)) - bootTime()) <= clockTolerance;
  if (found.isFIFO()) {
    try {
      closeSync(openSync(path, constants.O_WRONLY | constants.O_NONBLOCK));
      return true;
    } catch (error) {
      if (errorCode(error) === 'ENXIO' && isThisKernel) return false;
    }
  }
  return Date.now() - found.mtimeMs < patience;
}

/** In milliseconds. A suspend or a reset of the clock changes it, which only makes others wait. */
function bootTime(): number {
  const read = (): number => Date.now() - Number(process.hrtime.bigint() / 1_000_000n);
  // On a busy machine, time can pass between reading the two clocks.
  return Math.max(read(), read(), read());
}
