// The version of the git that we run.
import { fatal } from '../problem.ts';
import type { Git } from './process.ts';

/** By PATH, for a program that makes many calls through the library. */
const versions = new Map<string | undefined, number>();

/** 2.39.5 as 239. Throws if git is older than we support. */
export async function gitVersion(git: Git): Promise<number> {
  const known = versions.get(git.place.env.PATH);
  if (known) return known;
  const [major = 0, minor = 0] = (await git.line(['version'])).match(/\d+/g)?.map(Number) ?? [];
  const version = major * 100 + minor;
  if (version < 239) throw fatal(`git ${major}.${minor} is too old`, 'install git 2.39 or later');
  versions.set(git.place.env.PATH, version);
  return version;
}
