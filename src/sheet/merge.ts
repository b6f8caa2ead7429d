// Merges two edits of a sheet step by step. Unlike a merge of lines, it does not mind changes to
// neighbouring steps, or two additions at the end.
import { withWords } from './edit.ts';
import { setOff, splitHeadings } from './headings.ts';
import { printEntry } from './print.ts';
import { type Entry, firstArgument, type Sheet, valuesOf } from './syntax.ts';

interface Group {
  /** What the step is about, so that a changed or parked step is still the same step. */
  subject: string;
  /** The comment lines directly above it. */
  heading: string;
  /** The instruction with its note. */
  text: string;
  /** Undefined for what stands above the first instruction. */
  entry?: Entry;
  /** Its `fixup` lines, parked ones too, by what they name. */
  fixups: Map<string, string>;
}

type Groups = Map<string, Group>;
type Three<T> = [base: T, ours: T, theirs: T];

/** The merged text, or undefined if both sides changed one step, or the order, in different ways. */
export function mergeSheets(...sheets: Three<Sheet>): string | undefined {
  const versions = keyGroups(sheets.map(groupsIn) as Three<Group[]>);
  if (!versions) return undefined;
  const keys = mergeOrder(versions);
  if (!keys) return undefined;
  const parts: string[] = [];
  for (const key of keys) {
    const part = mergeGroup(versions.map((groups) => groups.get(key)) as Three<Group | undefined>);
    if (part === undefined) return undefined;
    parts.push(part);
  }
  return joined(parts);
}

/** Whether `merged` has a step that one side took out, as a merge of lines does if the other side moved it. */
export function revivesStep(versions: Three<Sheet>, merged: Sheet): boolean {
  const [base, ours, theirs] = versions.map(
    (sheet) => new Set(groupsIn(sheet).map(({ subject }) => subject)),
  ) as Three<Set<string>>;
  const isRemoved = (subject: string): boolean =>
    base.has(subject) && !(ours.has(subject) && theirs.has(subject));
  // Markers share their subject, so they are not told apart by it.
  return groupsIn(merged).some(
    ({ subject }) => !['commit', 'pause'].includes(subject) && isRemoved(subject),
  );
}

function groupsIn(sheet: Sheet): Group[] {
  const { preamble, entries } = splitHeadings(sheet);
  const groups: Group[] = [{ subject: '', heading: '', text: preamble, fixups: new Map() }];
  for (const { heading, entry } of entries) {
    const text = printEntry(entry);
    const words = namingWords(
      entry.keyword === '.' ? firstArgument(entry).split(' ') : [entry.keyword, ...valuesOf(entry)],
    );
    const subject = entry.keyword === 'base' ? 'base' : words.join(' ').trim() || '.';
    const fixups = words[0] === 'fixup' && groups.at(-1)?.fixups;
    if (!fixups) {
      groups.push({ subject, heading, text, entry, fixups: new Map() });
      continue;
    }
    let key = /^(?:\.\s+)?\S+\s+(\S+)/.exec(text)?.[1] ?? '';
    while (fixups.has(key)) key += '\n';
    fixups.set(key, heading + text);
  }
  return groups;
}

function namingWords(words: readonly string[]): string[] {
  const [keyword] = words;
  const source =
    keyword === 'pr' ? words.slice(2).filter((word) => word.startsWith('--from=')) : [];
  return [...words.slice(0, keyword === 'pull' ? 3 : 2), ...source];
}

/**
 * Gives each step a key that finds it in the other versions. Steps that share a subject, as markers
 * do, are told apart by their text. Undefined where that leaves in doubt which is which.
 */
function keyGroups(versions: Three<Group[]>): Three<Groups> | undefined {
  const keyed = versions.map((): Groups => new Map()) as Three<Groups>;
  const bySubject = new Map<string, Three<Group[]>>();
  for (const [version, groups] of versions.entries()) {
    for (const group of groups) {
      const namesakes = bySubject.get(group.subject) ?? [[], [], []];
      bySubject.set(group.subject, namesakes);
      namesakes[version]?.push(group);
    }
  }
  const keys = new Map<Group, string>();
  for (const [subject, namesakes] of bySubject) {
    const isMarker = subject === 'commit' || subject === 'pause';
    const byText = isMarker || namesakes.some((groups) => groups.length > 1);
    const texts = namesakes.map((groups) =>
      groups.map(({ text }) => (byText ? text.trimEnd() : '')),
    );
    if (isInDoubt(texts as Three<string[]>)) return undefined;
    for (const [version, groups] of namesakes.entries()) {
      const times = new Map<string, number>();
      for (const [index, group] of groups.entries()) {
        const text = texts[version]?.[index] ?? '';
        times.set(text, (times.get(text) ?? 0) + 1);
        keys.set(group, JSON.stringify([subject, text, times.get(text)]));
      }
    }
  }
  for (const [version, groups] of versions.entries()) {
    for (const group of groups) keyed[version]?.set(keys.get(group) ?? '', group);
  }
  return keyed;
}

function isInDoubt([base, ours, theirs]: Three<string[]>): boolean {
  if (
    choose([base, ours, theirs].map((texts) => texts.join('\0')) as Three<string>) === undefined
  ) {
    // Both sides may have reworded one step, each in its own way.
    const isGoneFromBoth = base.some((text) => !ours.includes(text) && !theirs.includes(text));
    if (isGoneFromBoth && [...ours, ...theirs].some((text) => !base.includes(text))) return true;
  }
  // Of identical steps, nothing says which one was added or removed.
  const all = [base, ours, theirs];
  const hasTwins = all.some((texts) => new Set(texts).size < texts.length);
  return (
    hasTwins && all.some((texts) => texts.toSorted().join('\0') !== base.toSorted().join('\0'))
  );
}

function mergeOrder(versions: Three<ReadonlyMap<string, Group | string>>): string[] | undefined {
  const [base, ours, theirs] = versions;
  const shared = (groups: ReadonlyMap<string, unknown>): string =>
    [...groups.keys()].filter((key) => versions.every((each) => each.has(key))).join('\n');
  const order = choose([shared(base), shared(ours), shared(theirs)]);
  if (order === undefined) return undefined;
  const [leading, other] = order === shared(ours) ? [ours, theirs] : [theirs, ours];
  const keys = [...leading.keys()];
  let at = 0;
  for (const [key, group] of other) {
    if (leading.has(key)) {
      at = keys.indexOf(key) + 1;
      continue;
    }
    // The line that --pin gives a pattern's topic stays next to the pattern.
    const isPin = typeof group !== 'string' && group.entry?.head.includes(' --at=');
    while (!isPin && at < keys.length && !other.has(keys[at] ?? '')) at++;
    keys.splice(at++, 0, key);
  }
  return keys;
}

function mergeGroup(versions: Three<Group | undefined>): string | undefined {
  const [base, ours, theirs] = versions;
  if (!ours || !theirs) {
    return choose(
      versions.map((group) =>
        group ? [group.heading, group.text, ...group.fixups.values()].join('') : '',
      ) as Three<string>,
    );
  }
  const text =
    choose([base?.text ?? '', ours.text, theirs.text]) ??
    mergeExcepts([base?.entry, ours.entry, theirs.entry]);
  const keys = mergeOrder([base?.fixups ?? new Map(), ours.fixups, theirs.fixups]);
  const heading = choose([base?.heading ?? '', ours.heading, theirs.heading]);
  if (heading === undefined || text === undefined || !keys) return undefined;
  // A fixup that was added to a step which the other side parked would fall to the step above.
  const parker = base && !isParked(base.text) && [ours, theirs].find((side) => isParked(side.text));
  const fixups = keys.map((key) => {
    const line = mergeFixup(versions.map((group) => group?.fixups.get(key) ?? '') as Three<string>);
    return parker && !parker.fixups.has(key) ? line?.replace(/^(?=fixup\s)/m, '. ') : line;
  });
  return fixups.includes(undefined) ? undefined : joined([heading + text, ...fixups]);
}

function joined(parts: readonly (string | undefined)[]): string {
  const filled = parts.filter((part): part is string => Boolean(part));
  return filled.map((part, index) => (index < filled.length - 1 ? setOff(part) : part)).join('');
}

/** Each side may have taken other topics out of a pattern, or put them back. */
function mergeExcepts(versions: Three<Entry | undefined>): string | undefined {
  const entries = versions.filter(
    (entry): entry is Entry => entry?.keyword === 'merge' || entry?.keyword === 'pr',
  );
  if (entries.length < 3) return undefined;
  const isExcept = (word: string): boolean => word.startsWith('--except=');
  const [base, ours, theirs] = entries.map((entry) => valuesOf(entry).filter(isExcept)) as Three<
    string[]
  >;
  const kept = [...new Set([...ours, ...theirs])].filter(
    (word) => !base.includes(word) || (ours.includes(word) && theirs.includes(word)),
  );
  return choose(
    entries.map((entry) =>
      printEntry(withWords(entry, [...valuesOf(entry).filter((word) => !isExcept(word)), ...kept])),
    ) as Three<string>,
  );
}

/** A line that one side changed and the other deleted stays. It goes later if its fixup was dropped. */
function mergeFixup(versions: Three<string>): string | undefined {
  const [, ours, theirs] = versions;
  return choose(versions) ?? (ours && theirs ? undefined : ours + theirs);
}

function isParked(text: string): boolean {
  return text.startsWith('.');
}

/** The side that changed, or undefined if both did. */
function choose(versions: Three<string>): string | undefined {
  const [base, ours, theirs] = versions.map((text) => text.trimEnd());
  if (theirs === base || theirs === ours) return versions[1];
  return ours === base ? versions[2] : undefined;
}
