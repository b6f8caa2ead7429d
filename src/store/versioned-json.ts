// Stored JSON is checked before use: it may be damaged, newer than us, or someone else's.
import * as v from 'valibot';
import { treeOf } from '../git/commit-object.ts';
import type { Repository } from '../git/repository.ts';
import { entryAt, isFile, modes, writeTree } from '../git/tree-object.ts';
import { writeRecordCommit } from '../git/var.ts';
import type { StopFixup } from '../model/conflict.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import { Fatal, fatal } from '../problem.ts';

export const formatVersion = 1;

export const OidSchema = v.pipe(v.string(), v.regex(/^([0-9a-f]{40}|[0-9a-f]{64})$/));

export const EntrySchema = v.object({
  mode: v.picklist(['100644', '100755', '120000', '160000']),
  id: OidSchema,
}) as v.GenericSchema<TreeEntry>;

export const originFields = {
  author: v.optional(v.string()),
  time: v.optional(v.number()),
  branch: v.optional(v.string()),
};

export const replayFields = {
  source: v.picklist(['rerere', 'store']),
  id: v.optional(v.string()),
  newLines: v.optional(v.number()),
  ...originFields,
};

export const StopFixupsSchema = v.optional(
  v.array(
    v.object({
      id: OidSchema,
      before: OidSchema,
      after: OidSchema,
      branch: v.string(),
      topic: v.string(),
      author: v.optional(v.string()),
      needs: v.optional(v.object({ id: v.string(), commit: v.nullish(OidSchema) })),
    }),
  ),
) as v.OptionalSchema<v.GenericSchema<readonly StopFixup[]>, undefined>;

/** A commit that holds this one file. */
export async function commitFile(
  repo: Repository,
  name: string,
  text: string,
  parents: readonly (Oid | null | undefined)[],
  subject: string,
): Promise<Oid> {
  const tree = await writeTree(repo, [
    [name, { mode: modes.file, id: await repo.objects.write('blob', text) }],
  ]);
  return writeRecordCommit(repo, {
    tree,
    parents: parents.flatMap((id) => id ?? []),
    message: `${subject}\n`,
  });
}

/** A file at the top of a commit; empty if the commit has none of that name. */
export async function readStoredFile(repo: Repository, commit: Oid, name: string): Promise<Buffer> {
  // A ref can hold any object. A blob that a partial clone fails to get must not pass for absent.
  const isCommit = await repo.objects.findCommit(commit);
  const entry = isCommit && (await entryAt(repo, await treeOf(repo, commit), name));
  return entry && isFile(entry.mode) ? repo.objects.read(entry.id, 'blob') : Buffer.alloc(0);
}

/** `what` names the document in messages; `hints` say what to do if it is damaged. */
export function parseStored<T>(
  schema: v.GenericSchema<unknown, T>,
  bytes: Buffer,
  what: string,
  ...hints: string[]
): T {
  const damaged = (why: string): Fatal =>
    new Fatal({ message: `${what} is damaged`, details: [why], hints });
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw damaged('it is not JSON');
  }
  if (v.is(v.object({ version: v.pipe(v.number(), v.gtValue(formatVersion)) }), value)) {
    throw fatal(
      `${what} has format version ${value.version}, from a newer git-reintegrate`,
      'upgrade git-reintegrate to read it',
    );
  }
  const checked = v.safeParse(schema, value, { abortEarly: true });
  if (checked.success) return checked.output;
  throw damaged(`bad value at '${v.getDotPath(checked.issues[0]) ?? 'the top'}'`);
}
