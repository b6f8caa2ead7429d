// --workspace: one command on every repository of a file, several at once, and then the lock.
import { availableParallelism } from 'node:os';
import { inLanes } from '../lanes.ts';
import type { Command } from '../model/command.ts';
import type { RepositoryResult, WorkspaceListener, WorkspaceReport } from '../model/workspace.ts';
import { advice, Fatal, fatal } from '../problem.ts';
import { checkInterrupt, type Place } from '../system/place.ts';
import { chosenIn, readWorkspace } from './file.ts';
import { withoutRepository } from './folder.ts';
import { type Locked, readLock, updateLock } from './lock.ts';
import { Member } from './member.ts';
import { SavedFiles } from './saved-files.ts';

export async function runWorkspace(
  caller: Place,
  command: Command,
  listener: WorkspaceListener,
): Promise<WorkspaceReport> {
  const place = { ...caller, env: withoutRepository(caller.env) };
  const workspace = await readWorkspace(place, command.workspace ?? '');
  const { name, path, repositories } = workspace;
  const lock = readLock(path, name);
  // An entry that cannot be read may be any of them, as when a variable in its key is not set.
  const isWhole =
    !command.entry && !repositories.some(({ definition }) => definition instanceof Fatal);
  const removed = [...(isWhole && lock ? lock.keys() : [])].filter(
    (locked) => !repositories.some(({ folder }) => folder === locked),
  );
  const update = advice`run: ${{ workspace: name, fetch: true, rebuild: true }}`;
  if (command.locked && !lock) throw fatal(`there is no lock '${name}.lock'`, update);
  if (command.locked && removed.length > 0) {
    throw new Fatal({
      message: `'${name}' has changed since the lock was written: it no longer has these`,
      details: removed,
      hints: ['take the file that the lock is of or, to write a new lock,', update],
    });
  }

  // A folder may have been renamed, and then needs what the old one had.
  const orphans = removed.map((folder) => new SavedFiles(path, name, folder));
  const members = chosenIn(workspace, command.entry).map((listed) => {
    const locked = lock?.get(listed.folder);
    return new Member(place, workspace, command, listed, locked, locked ? [] : orphans);
  });
  const results = new Map<Member, RepositoryResult>();
  await inLanes(members, Number(command.jobs ?? availableParallelism()), async (member) => {
    const own = listener.started(member.listed.folder);
    if (member === members[0]) for (const warning of workspace.warnings) own.warn(warning);
    const result = await member.perform(own);
    checkInterrupt(place);
    listener.ended(result, results.set(member, result).size, members.length);
  });

  const report = {
    file: name,
    repositories: members.flatMap((member) => results.get(member) ?? []),
    removed,
  };
  if (!command.rebuild || command.dryRun || command.locked) {
    return { ...report, hasWrittenLock: false };
  }
  const isSettled = members.every(({ work, listed }) => work?.built ?? lock?.has(listed.folder));
  const changes = new Map<string, Locked | undefined>(
    (isSettled ? removed : []).map((folder) => [folder, undefined]),
  );
  for (const { work, listed } of members) {
    if (work?.built) changes.set(listed.folder, work.built.locked);
  }
  const hasWrittenLock = updateLock(path, name, changes);
  for (const { work, files } of members) if (work?.built) files.keepOnly(work.built.kept);
  for (const files of isSettled ? orphans : []) files.keepOnly([]);
  return { ...report, hasWrittenLock };
}
