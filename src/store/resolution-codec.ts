// One resolution, as its folder in the store spells it.
import * as v from 'valibot';
import { digest } from '../digest.ts';
import type { Repository } from '../git/repository.ts';
import { modes, readTree, writeTree } from '../git/tree-object.ts';
import { identityOf } from '../model/comparison.ts';
import { entryKey } from '../model/conflict.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { nameOf, type Step } from '../model/step.ts';
import { unlessBadInput } from '../problem.ts';
import {
  EntrySchema,
  formatVersion,
  OidSchema,
  originFields,
  parseStored,
  StopFixupsSchema,
} from './versioned-json.ts';

const FactsSchema = v.object({
  version: v.literal(formatVersion),
  /** For messages and choosing only: a resolution is never written to the path that it names. */
  path: v.string(),
  generation: v.pipe(v.number(), v.safeInteger()),
  forgotten: v.boolean(),
  /** Null if the path was removed. */
  result: v.nullable(EntrySchema),
  ...originFields,
  /** It differs from the branch after --apply. */
  sheet: v.optional(v.string()),
  /** The identity of the step that led its group. */
  step: v.optional(v.string()),
  /** A digest of the attributes under which the result was added. */
  conversion: v.optional(v.string()),
  fixups: StopFixupsSchema,
  /** The topics that the step conflicted with. */
  against: v.optional(v.array(v.string())),
  /** The two versions that conflicted. Of a patch, `theirs` is the patch itself. */
  sides: v.optional(v.object({ ours: v.optional(EntrySchema), theirs: v.optional(EntrySchema) })),
  /** The mode that the merge gave the file; `conflict` if the sides' modes conflicted too. */
  mergedMode: v.optional(v.string()),
  /** The conflicted text as the merge left it, where `conflict` has it otherwise. */
  drawn: v.optional(
    v.object({ hunks: v.pipe(v.string(), v.regex(/^[0-9a-f]{32}$/)), image: OidSchema }),
  ),
});

export interface StoredResolution extends v.InferOutput<typeof FactsSchema> {
  /** Its folder's. */
  name: string;
  /** A digest of the path and the three versions that conflicted. */
  inputs: string;
  /** A digest of the conflicting hunks alone; for other conflicts, `inputs` again. */
  hunks: string;
  /** The conflicted text, where there is one. */
  image: Oid | undefined;
}

export type NewResolution = Omit<StoredResolution, 'version' | 'generation' | 'name'>;

export const resolutionName = /^([0-9a-f]{32})-([0-9a-f]{32})-[0-9a-f]{32}$/;

export function nameOfResolution({
  inputs,
  hunks,
  result,
  branch,
  fixups = [],
}: NewResolution): string {
  const owner = branch === undefined ? [] : [branch, ...fixups.map(({ id }) => id)];
  return `${inputs}-${hunks}-${digest(result?.mode, result?.id, ...owner)}`;
}

/** A folder that holds no resolution. By its name, the one with these inputs is found from its other hunks. */
export async function aliasOf(
  repo: Repository,
  { inputs, hunks, drawn }: NewResolution,
): Promise<[string, TreeEntry] | undefined> {
  if (!drawn || drawn.hunks === hunks) return undefined;
  const empty = { mode: modes.file, id: await repo.objects.write('blob', '') };
  const id = await writeTree(repo, [['alias', empty]]);
  return [`${inputs}-${drawn.hunks}-${'0'.repeat(32)}`, { mode: modes.folder, id }];
}

/** What people know it by. It is the same in every clone. */
export function idOfResolution({ name }: Pick<StoredResolution, 'name'>): string {
  return digest(name).slice(0, 12);
}

/** The name of the step at which it was given, without the keyword. */
export function topicOfResolution({ step }: StoredResolution): string | undefined {
  return step ? step.slice(step.indexOf(' ') + 1) : undefined;
}

/** Whether it was given at this step, or for a conflict with it. Two topics may change places. */
export function isGivenAt({ step, against = [] }: StoredResolution, lead: Step): boolean {
  return step === identityOf(lead) || against.includes(nameOf(lead, 'id'));
}

export async function writeResolution(
  repo: Repository,
  resolution: NewResolution,
  generation: number,
): Promise<Oid> {
  const facts = v.parse(FactsSchema, { ...resolution, version: formatVersion, generation });
  const json = await repo.objects.write('blob', `${JSON.stringify(facts)}\n`);
  const files = [
    ['resolution.json', json],
    ['conflict', resolution.image],
  ] as const;
  return writeTree(repo, [
    ...files.flatMap(([name, id]): [string, TreeEntry][] =>
      id ? [[name, { mode: modes.file, id }]] : [],
    ),
    ...namedObjects(facts),
  ]);
}

/** A damaged resolution counts as none, so the conflict stops as a new one would. */
export async function readResolution(
  repo: Repository,
  name: string,
  folder: Oid,
): Promise<StoredResolution | undefined> {
  const [, inputs = '', hunks = ''] = resolutionName.exec(name) ?? [];
  const files = await readTree(repo, folder);
  const blob = (file: string): Oid | undefined =>
    files.get(file)?.mode === modes.file ? files.get(file)?.id : undefined;
  const json = blob('resolution.json');
  const bytes = json && (await repo.objects.read(json, 'blob'));
  const facts =
    bytes && (await unlessBadInput(() => parseStored(FactsSchema, bytes, 'a resolution')));
  if (!facts) return undefined;
  const isWhole = namedObjects(facts).every(
    ([file, entry]) => entryKey(files.get(file)) === entryKey(entry),
  );
  return isWhole ? { ...facts, name, inputs, hunks, image: blob('conflict') } : undefined;
}

/** What the JSON speaks of, which the folder must keep reachable. */
function namedObjects({
  result,
  sides,
  drawn,
  fixups = [],
}: Pick<StoredResolution, 'result' | 'sides' | 'drawn' | 'fixups'>): [string, TreeEntry][] {
  const blobs = Object.entries({
    result,
    ...sides,
    drawn: drawn && { mode: modes.file, id: drawn.image },
  }).flatMap(([name, entry]): [string, TreeEntry][] =>
    entry && entry.mode !== modes.submodule ? [[name, { mode: modes.file, id: entry.id }]] : [],
  );
  const trees = fixups.flatMap((fixup, index) =>
    (['before', 'after'] as const).map((side): [string, TreeEntry] => [
      `fixup-${index + 1}-${side}`,
      { mode: modes.folder, id: fixup[side] },
    ]),
  );
  return [...blobs, ...trees];
}
