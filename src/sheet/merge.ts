// Merges two edits of a sheet step by step. Unlike a merge of lines, it does not mind changes to
// neighbouring steps, or two additions at the end.
import { printEntry } from './print.ts';
import { firstArgument, type Sheet } from './syntax.ts';

interface Group {
  /** The instruction with its note. */
  text: string;
  fixups: string[];
}

type Groups = Map<string, Group>;
type Three<T> = [base: T, ours: T, theirs: T];

/** The merged text, or undefined if both sides changed one step, or the order, in different ways. */
export function mergeSheets(...sheets: Three<Sheet>): string | undefined {
  const versions = sheets.map(groupsOf) as Three<Groups>;
  const keys = mergeOrder(versions);
  if (!keys) return undefined;
  const parts: string[] = [];
  for (const key of keys) {
    const part = mergeGroup(versions.map((groups) => groups.get(key)) as Three<Group | undefined>);
    if (part === undefined) return undefined;
    parts.push(part);
  }
  return parts.join('');
}

/** Keyed by what a step is about, so that a changed or parked step is still the same step. */
function groupsOf({ preamble, entries }: Sheet): Groups {
  let group: Group = { text: preamble, fixups: [] };
  const groups: Groups = new Map([['', group]]);
  const times = new Map<string, number>();
  for (const entry of entries) {
    if (entry.keyword === 'fixup') {
      group.fixups.push(printEntry(entry));
      continue;
    }
    const words =
      entry.keyword === '.'
        ? firstArgument(entry).split(' ', 2)
        : [entry.keyword, firstArgument(entry)];
    const subject = entry.keyword === 'base' ? 'base' : words.join(' ').trim();
    times.set(subject, (times.get(subject) ?? 0) + 1);
    groups.set(
      `${subject} ${times.get(subject) ?? 0}`,
      (group = { text: printEntry(entry), fixups: [] }),
    );
  }
  return groups;
}

function mergeOrder(versions: Three<Groups>): string[] | undefined {
  const [base, ours, theirs] = versions;
  const shared = (groups: Groups): string =>
    [...groups.keys()].filter((key) => versions.every((each) => each.has(key))).join('\n');
  const order = choose([shared(base), shared(ours), shared(theirs)]);
  if (order === undefined) return undefined;
  const [leading, other] = order === shared(ours) ? [ours, theirs] : [theirs, ours];
  const keys = [...leading.keys()];
  let at = 0;
  for (const key of other.keys()) {
    if (leading.has(key)) {
      at = keys.indexOf(key) + 1;
      continue;
    }
    while (at < keys.length && !other.has(keys[at] ?? '')) at++;
    keys.splice(at++, 0, key);
  }
  return keys;
}

function mergeGroup(versions: Three<Group | undefined>): string | undefined {
  const [base, ours, theirs] = versions;
  if (!ours || !theirs) {
    return choose(
      versions.map((group) => (group ? group.text + group.fixups.join('') : '')) as Three<string>,
    );
  }
  const text = choose([base?.text ?? '', ours.text, theirs.text]);
  const stays = (fixup: string): boolean =>
    !base?.fixups.includes(fixup) || (ours.fixups.includes(fixup) && theirs.fixups.includes(fixup));
  return text === undefined
    ? undefined
    : text + [...new Set([...ours.fixups, ...theirs.fixups])].filter(stays).join('');
}

/** The side that changed, or undefined if both did. */
function choose(versions: Three<string>): string | undefined {
  const [base, ours, theirs] = versions.map((text) => text.trimEnd());
  if (theirs === base || theirs === ours) return versions[1];
  return ours === base ? versions[2] : undefined;
}
