// In a folder of a workspace, the sheet is only a copy of what the file says.
import { relative, resolve } from 'node:path';
import { shortRef } from '../model/topic.ts';
import { actionsOf } from '../model/command.ts';
import { dashed } from '../model/flags.ts';
import { advice, fatal } from '../problem.ts';
import { hasWorkspaceBranch, workspaceKey, workspaceOf } from '../store/workspace-mark.ts';
import { quote } from '../wording.ts';
import type { Invocation } from './invocation.ts';

export async function guardWorkspace(it: Invocation): Promise<void> {
  const { repo, command, context } = it;
  if (!hasWorkspaceBranch(repo)) return;
  const change = actionsOf(command).find(
    ({ name, effect }) =>
      name !== 'dropFixup' &&
      (effect === 'edits' ||
        effect === 'starts' ||
        ['graduate', 'revert', 'delete'].includes(name)),
  );
  const sends = command.push ?? command.propose ?? command.comment;
  if (!change && !command.rebuild && !command.undo && !sends) return;
  for (const name of command.graduate ? [shortRef(command.onto ?? '')] : await it.names()) {
    const path = workspaceOf(repo, name);
    if (path === undefined) continue;
    const workspace = relative(repo.startDir, resolve(repo.git.place.cwd, path));
    if (change) {
      throw fatal(
        `--${dashed(change.name)} would change the sheet of '${name}', which comes from '${workspace}'`,
        `edit that file${command.recordFixup ? ": a 'patch' line brings a change of your own" : ''}`,
        `or, to keep the sheet here from now on, run: git config --unset ${quote(workspaceKey(name))}`,
      );
    }
    if (command.undo) {
      throw fatal(
        `'${name}' comes from '${workspace}', whose lock an undo would not take back`,
        advice`check out the earlier lock, with its file and resolutions, and run: ${{ workspace, rebuild: true, locked: true }}`,
      );
    }
    // The remote of a folder that a workspace has made is the source of its base.
    if (sends && path.startsWith('..')) {
      throw fatal(
        `'${name}' comes from '${workspace}', which says where it is pushed`,
        advice`run: ${{ workspace, push: true }}`,
      );
    }
    if (!command.rebuild) continue;
    context.listener.warn({
      message: `'${name}' comes from '${workspace}', and this neither reads that nor writes its lock`,
      hints: [advice`to do both, run: ${{ workspace, rebuild: true }}`],
    });
  }
}
