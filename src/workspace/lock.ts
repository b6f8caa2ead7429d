// <file>.lock: what each repository was built from, and what came of it.
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as v from 'valibot';
import { digest } from '../digest.ts';
import { fatal } from '../problem.ts';
import { decodeText } from '../sheet/decode.ts';
import { readIfPresent } from '../store/atomic-file.ts';
import { formatVersion, OidSchema, parseStored } from '../store/versioned-json.ts';
import { listFolder } from '../system/folders.ts';

const whole = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

const InputSchema = v.object({
  name: v.string(),
  commit: v.nullable(OidSchema),
  /** For what a source gave: a digest of what it was asked, and the number of the request. */
  query: v.optional(v.string()),
  request: v.optional(v.pipe(whole, v.minValue(1))),
  /** For one that is left out: the commit that went in last. */
  lastIn: v.optional(OidSchema),
  /** The base has it under other ids. The forge's word, or the tip of a pinned topic, may have shown that. */
  landed: v.optional(v.object({ as: v.optional(OidSchema), tip: v.optional(OidSchema) })),
});

const LockedSchema = v.object({
  folder: v.string(),
  branch: v.string(),
  sheet: v.string(),
  /** The date of its commits, in seconds. */
  time: whole,
  /** The base comes first. */
  inputs: v.pipe(v.array(InputSchema), v.minLength(1)),
  leftOut: v.array(v.object({ step: v.string(), why: v.string(), heldAt: v.optional(OidSchema) })),
  /** Names in <file>.resolutions/, in the order of their use. */
  resolutions: v.array(v.string()),
  tree: OidSchema,
  commit: OidSchema,
  signed: v.optional(v.literal(true)),
});

const LockSchema = v.object({
  version: v.literal(formatVersion),
  repositories: v.pipe(
    v.array(LockedSchema),
    v.check((all) => new Set(all.map(({ folder }) => folder)).size === all.length),
  ),
});

export type LockedInput = v.InferOutput<typeof InputSchema>;
export type Locked = v.InferOutput<typeof LockedSchema>;
/** By the folder. */
export type Lock = ReadonlyMap<string, Locked>;

/** The commit of this input that went in, if one did. */
export function builtCommitOf(
  { leftOut }: Locked,
  { name, commit }: LockedInput,
): string | undefined {
  const absent = leftOut.find(({ step }) => [' ', '\n'].some((gap) => step.endsWith(gap + name)));
  return absent ? absent.heldAt : (commit ?? undefined);
}

/** Tells whether somebody has changed the file, or that entry of its lock, during a stop. */
export function digestOfFiles(path: string, locked: Locked | undefined): string {
  return digest(readIfPresent(path)?.toString('latin1'), locked);
}

/** `path` is the workspace file, and `name` that in messages. Undefined if there is no lock. */
export function readLock(path: string, name: string): Lock | undefined {
  const bytes = readIfPresent(`${path}.lock`);
  if (!bytes) return undefined;
  const what = `the lock '${name}.lock'`;
  const again = 'or remove it, and a --rebuild writes a new one; the resolutions stay';
  const { text } = decodeText(bytes, what);
  const marker = text.split('\n').findIndex((line) => /^(<{7}|={7}|>{7})/.test(line));
  if (marker >= 0) {
    throw fatal(
      `${what} has a conflict marker in line ${marker + 1}`,
      "take either side whole, with 'git checkout --ours' or '--theirs', and then --fetch --rebuild",
      again,
    );
  }
  const { repositories } = parseStored(
    LockSchema,
    Buffer.from(text),
    what,
    'take it from version control',
    again,
  );
  return new Map(repositories.map((each) => [each.folder, each]));
}

/**
 * Puts these entries in, and takes out those that are undefined. The others stay as the disk has them
 * now, since another command may have written its own. Says whether anything has changed.
 */
export function updateLock(
  path: string,
  name: string,
  changes: ReadonlyMap<string, Locked | undefined>,
): boolean {
  const before = readLock(path, name) ?? new Map<string, Locked>();
  const after = new Map(before);
  for (const [folder, locked] of changes) {
    const old = before.get(folder);
    if (!locked) after.delete(folder);
    else if (!old || essenceOf(old) !== essenceOf(locked)) after.set(folder, locked);
  }
  if (textOf(after) === textOf(before)) return false;
  const stem = `.${basename(path)}.lock.new-`;
  for (const left of listFolder(dirname(path)).filter((each) => each.startsWith(stem))) {
    rmSync(join(dirname(path), left), { force: true });
  }
  const temporary = join(dirname(path), stem + String(process.pid));
  writeFileSync(temporary, textOf(after), { flush: true, flag: 'wx' });
  renameSync(temporary, `${path}.lock`);
  return true;
}

/** Without what may differ between two builds of the same: a signature, and what a forge has said. */
function essenceOf(locked: Locked): string {
  const inputs = locked.inputs.map((input) => ({ ...input, landed: input.landed && {} }));
  const commit = locked.signed ? locked.tree : locked.commit;
  return JSON.stringify(v.parse(LockedSchema, { ...locked, inputs, commit }));
}

function textOf(lock: Lock): string {
  const repositories = [...lock.values()].sort((one, other) =>
    one.folder < other.folder ? -1 : 1,
  );
  // The schema gives the order of the fields.
  return `${JSON.stringify(v.parse(LockSchema, { version: formatVersion, repositories }), null, 2)}\n`;
}
