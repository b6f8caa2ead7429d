// Refspecs, as git-fetch(1) describes them.
import { isPattern, matchesPattern } from '../model/pattern.ts';

export type Refspec = Readonly<{ source: string; target: string }>;

/** Undefined for one that only excludes refs, or names no place for them. */
export function parseRefspec(text: string): Refspec | undefined {
  const [, source, target] = /^\+?([^^:][^:]*):(.+)$/.exec(text) ?? [];
  if (source === undefined || target === undefined) return undefined;
  const folder = target.startsWith('refs/')
    ? ''
    : /^(heads|tags|remotes)\//.test(target)
      ? 'refs/'
      : 'refs/heads/';
  return { source, target: folder + target };
}

/** What `ref` is called on the other side, if `from` names it. */
export function mapRef(ref: string, from: string, to: string): string | undefined {
  if (!isPattern(from)) return ref === from ? to : undefined;
  if (!matchesPattern(from, ref)) return undefined;
  const star = from.indexOf('*');
  return to.replace('*', () => ref.slice(star, star + ref.length - from.length + 1));
}
