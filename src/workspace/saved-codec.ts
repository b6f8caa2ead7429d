// A resolution or a fixup, as files that a reviewer can read. The JSON names no object: each content
// is a file, so that what is read is what is used.
import { posix } from 'node:path';
import * as v from 'valibot';
import { digest } from '../digest.ts';
import { differingPaths } from '../git/diff-tree.ts';
import type { PartialChange } from '../git/partial-change.ts';
import type { Repository } from '../git/repository.ts';
import { editTree, entryAt, isSafePath, modes } from '../git/tree-object.ts';
import { entryKey } from '../model/conflict.ts';
import type { TreeEntry } from '../model/objects.ts';
import { fatal } from '../problem.ts';
import { flattened } from '../store/fixups/names.ts';
import type { NewResolution } from '../store/resolution-codec.ts';
import { formatVersion, OidSchema, parseStored } from '../store/versioned-json.ts';
import type { SavedItem } from './saved-files.ts';

export interface SavedFixup extends PartialChange {
  readonly subject: string;
  readonly author: string;
  readonly topic: string;
  readonly partner?: string;
  /** Those of the two that the base has. */
  readonly landed: readonly string[];
}

export interface SavedResolution extends Omit<
  NewResolution,
  'fixups' | 'forgotten' | 'branch' | 'sheet'
> {
  /** Those that were made with it. One that `needs` a third topic waits for that. */
  readonly fixups: readonly Readonly<{ id: string; needs?: string }>[];
}

const line = v.pipe(v.string(), v.regex(/^\P{Cc}*$/u));
const hash = v.pipe(v.string(), v.regex(/^[0-9a-f]{32}$/));
const mode = v.nullable(v.picklist(['100644', '100755', '120000', '160000']));
const version = v.literal(formatVersion);

const ResolutionSchema = v.object({
  version,
  path: v.string(),
  author: v.optional(v.string()),
  time: v.optional(v.number()),
  step: v.optional(v.string()),
  against: v.optional(v.array(v.string())),
  inputs: hash,
  hunks: hash,
  drawn: v.optional(hash),
  conversion: v.optional(v.string()),
  mergedMode: v.optional(v.string()),
  hasConflict: v.boolean(),
  /** The mode of each file; null where the path is absent. */
  result: mode,
  sides: v.optional(v.object({ ours: mode, theirs: mode })),
  fixups: v.array(v.object({ id: v.string(), needs: v.optional(line) })),
});

const FixupSchema = v.object({
  version,
  subject: line,
  author: v.pipe(line, v.regex(/^[^<>]*<[^<>]*>$/)),
  topic: line,
  partner: v.optional(line),
  landed: v.array(line),
  files: v.array(
    v.object({ path: v.pipe(v.string(), v.check(isTreePath)), before: mode, after: mode }),
  ),
});

export function idOfResolution({ path, inputs, hunks, result }: SavedResolution): string {
  return `resolution-${slug(path)}-${digest(inputs, hunks, entryKey(result)).slice(0, 12)}`;
}

export function idOfFixup({ before, after, topic, partner }: SavedFixup): string {
  return `fixup-${slug(topic.replace(/\bpr\//, 'pr-'))}-${digest(before, after, topic, partner).slice(0, 12)}`;
}

/** That of its folder. It changes with what may be added to an item, so that no folder is ever rewritten. */
export function nameOfItem(id: string, saved: SavedFixup | SavedResolution): string {
  const added = 'path' in saved ? saved.fixups.map((link) => link.id) : saved.landed;
  return added.length > 0 ? `${id}-${digest(added).slice(0, 4)}` : id;
}

export async function writeResolution(
  repo: Repository,
  saved: SavedResolution,
): Promise<SavedItem> {
  const { result, sides, image, drawn } = saved;
  const item = new ItemWriter(repo);
  const text = (id: string | undefined): TreeEntry | undefined =>
    id ? { mode: modes.file, id } : undefined;
  await item.put('drawn', text(drawn?.image));
  return item.finish('resolution.json', ResolutionSchema, {
    ...saved,
    drawn: drawn?.hunks,
    hasConflict: (await item.put('conflict', text(image))) !== null,
    result: await item.put('result', result),
    sides: sides && {
      ours: await item.put('ours', sides.ours),
      theirs: await item.put('theirs', sides.theirs),
    },
  });
}

export async function readResolution(
  repo: Repository,
  files: SavedItem,
  shown: string,
): Promise<SavedResolution> {
  const item = new ItemReader(repo, files, shown);
  const facts = item.facts('resolution.json', ResolutionSchema);
  const { hasConflict, result, sides, drawn } = facts;
  const drawing = drawn && (await item.get('drawn', modes.file));
  return {
    ...facts,
    image: (await item.get('conflict', hasConflict ? modes.file : null))?.id,
    result: (await item.get('result', result)) ?? null,
    sides: sides && {
      ours: await item.get('ours', sides.ours),
      theirs: await item.get('theirs', sides.theirs),
    },
    drawn: drawn && drawing ? { hunks: drawn, image: drawing.id } : undefined,
  };
}

export async function writeFixup(repo: Repository, saved: SavedFixup): Promise<SavedItem> {
  const item = new ItemWriter(repo);
  const files = [];
  for (const [index, path] of (
    await differingPaths(repo.git, saved.before, saved.after)
  ).entries()) {
    const put = async (side: 'before' | 'after'): Promise<string | null> =>
      item.put(sideName(index, path, side), await entryAt(repo, saved[side], path));
    files.push({ path, before: await put('before'), after: await put('after') });
  }
  return item.finish('fixup.json', FixupSchema, { ...saved, files });
}

export async function readFixup(
  repo: Repository,
  files: SavedItem,
  shown: string,
): Promise<SavedFixup> {
  const item = new ItemReader(repo, files, shown);
  const facts = item.facts('fixup.json', FixupSchema);
  const treeAt = async (side: 'before' | 'after'): Promise<string> => {
    const entries = new Map<string, TreeEntry>();
    for (const [index, file] of facts.files.entries()) {
      const entry = await item.get(sideName(index, file.path, side), file[side]);
      if (entry) entries.set(file.path, entry);
    }
    return editTree(repo, undefined, entries);
  };
  return { ...facts, before: await treeAt('before'), after: await treeAt('after') };
}

function isTreePath(path: string): boolean {
  return isSafePath(path) && !path.includes('\0');
}

function sideName(index: number, path: string, side: string): string {
  return `${index + 1}-${slug(path)}.${side}`;
}

function slug(path: string): string {
  return flattened(posix.basename(path)).slice(0, 40);
}

class ItemWriter {
  private readonly files = new Map<string, Buffer>();

  constructor(private readonly repo: Repository) {}

  /** Returns its mode. A link is written as its target, and a submodule as its commit's id. */
  async put(name: string, entry: TreeEntry | null | undefined): Promise<string | null> {
    if (!entry || entry.mode === modes.folder) return null;
    const { mode, id } = entry;
    this.files.set(
      name,
      mode === modes.submodule ? Buffer.from(id) : await this.repo.objects.read(id, 'blob'),
    );
    return mode;
  }

  finish(name: string, schema: v.GenericSchema, facts: object): SavedItem {
    const json = JSON.stringify(v.parse(schema, { ...facts, version: formatVersion }), null, 2);
    return this.files.set(name, Buffer.from(`${json}\n`));
  }
}

class ItemReader {
  private static readonly hint = 'take it from version control, or remove its folder';

  constructor(
    private readonly repo: Repository,
    private readonly files: SavedItem,
    private readonly shown: string,
  ) {}

  facts<T>(name: string, schema: v.GenericSchema<unknown, T>): T {
    return parseStored(schema, this.content(name), `'${this.shown}/${name}'`, ItemReader.hint);
  }

  async get(name: string, mode: string | null): Promise<TreeEntry | undefined> {
    if (mode === null) return undefined;
    const content = this.content(name);
    if (mode !== modes.submodule) {
      return { mode, id: await this.repo.objects.write('blob', content) };
    }
    const id = content.toString().trim();
    if (v.is(OidSchema, id) && id.length === this.repo.idLength) return { mode, id };
    throw fatal(`'${this.shown}/${name}' is not the id of a commit`, ItemReader.hint);
  }

  private content(name: string): Buffer {
    const content = this.files.get(name);
    if (content) return content;
    throw fatal(`'${this.shown}/${name}' is missing`, ItemReader.hint);
  }
}
