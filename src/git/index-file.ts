// The index: conflicts in it, and trees made from it.
import { copyFileSync, existsSync, statSync, utimesSync } from 'node:fs';
import { joinNul, splitNul, toBytes } from '../bytes.ts';
import type { Oid, TreeEntry } from '../model/objects.ts';
import type { Git } from './process.ts';
import type { Repository } from './repository.ts';
import { modes } from './tree-object.ts';

/** A path with its index stages 1, 2 and 3. */
export interface UnmergedFile {
  path: string;
  base?: TreeEntry;
  ours?: TreeEntry;
  theirs?: TreeEntry;
}

export const stageNames = ['base', 'ours', 'theirs'] as const;

export async function unmergedFiles(git: Git): Promise<UnmergedFile[]> {
  return parseStages(splitNul(await git.text(['ls-files', '--unmerged', '-z'])));
}

export async function stagedEntries(git: Git): Promise<Map<string, TreeEntry>> {
  return parseStaged(splitNul(await git.text(['ls-files', '--stage', '-z'])));
}

/** The paths that are not in conflict. */
function parseStaged(records: readonly string[]): Map<string, TreeEntry> {
  const staged = records.map(parseRecord).filter(({ stage }) => stage === 0);
  return new Map(staged.map(({ path, entry }) => [path, entry]));
}

/** From records of the form `<mode> <id> <stage>\t<path>`. */
export function parseStages(records: readonly string[]): UnmergedFile[] {
  const files = new Map<string, UnmergedFile>();
  for (const { path, stage, entry } of records.map(parseRecord)) {
    const name = stageNames[stage - 1];
    if (name) files.set(path, { ...files.get(path), path, [name]: entry });
  }
  return [...files.values()];
}

export async function writeIndexTree(git: Git): Promise<Oid> {
  return git.line(['write-tree']);
}

/** The tracked files as they are on disk, conflict markers and all, with those of `others` that are there. The index stays as it is. */
export async function snapshotTree(
  repo: Repository,
  top = repo.git,
  others: readonly string[] = [],
): Promise<Oid> {
  const index = await top.line(['rev-parse', '--path-format=absolute', '--git-path', 'index']);
  const copy = repo.scratch.newPath('index');
  if (existsSync(index)) {
    copyFileSync(index, copy);
    // Git compares this time with each file's, to catch a change made in the same instant.
    const { atime, mtimeMs } = statSync(index);
    utimesSync(copy, atime, Math.floor(mtimeMs / 1000));
  }
  const git = top.with({ env: { GIT_INDEX_FILE: copy }, config: ['core.safecrlf=false'] });
  const unmerged = await unmergedFiles(git);
  const ourSubmodules = unmerged.filter((file) => file.ours?.mode === modes.submodule);
  await setEntries(repo, git, new Map(unmerged.map((file) => [file.path, null])));
  await setEntries(repo, git, new Map(ourSubmodules.map((file) => [file.path, file.ours ?? null])));
  const changed = splitNul(
    await git.text(['diff-files', '--name-only', '--ignore-submodules', '-z']),
  );
  const onDisk = [...unmerged.map((file) => file.path), ...others].filter(
    (path) => !isFolder(`${git.place.cwd}/${path}`),
  );
  await git.run(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], {
    input: joinNul([...changed, ...onDisk]),
  });
  return writeIndexTree(git);
}

/** Replaces every stage of each path. `null` removes the path. */
export async function setEntries(
  repo: Repository,
  git: Git,
  entries: ReadonlyMap<string, TreeEntry | null>,
): Promise<void> {
  if (entries.size === 0) return;
  const records = [...entries].map(([path, entry]) =>
    entry ? `${entry.mode} ${entry.id} 0\t${path}` : `0 ${'0'.repeat(repo.idLength)} 0\t${path}`,
  );
  await git.run(['update-index', '-z', '--index-info'], { input: joinNul(records) });
}

export async function markUnmerged(
  repo: Repository,
  files: readonly UnmergedFile[],
  git = repo.git,
): Promise<void> {
  await setEntries(repo, git, new Map(files.map(({ path }) => [path, null])));
  const records = files.flatMap((file) =>
    stageNames.flatMap((name, index) =>
      file[name] ? `${file[name].mode} ${file[name].id} ${index + 1}\t${file.path}` : [],
    ),
  );
  await git.run(['update-index', '-z', '--index-info'], { input: joinNul(records) });
}

function isFolder(path: string): boolean {
  return existsSync(toBytes(path)) && statSync(toBytes(path)).isDirectory();
}

function parseRecord(record: string): { path: string; stage: number; entry: TreeEntry } {
  const tab = record.indexOf('\t');
  const [mode = '', id = '', stage] = record.slice(0, tab).split(' ');
  return { path: record.slice(tab + 1), stage: Number(stage), entry: { mode, id } };
}
