// Runs the command of a `resolve ... exec` in a private work tree.
import { writeFileSync } from 'node:fs';
import { toBytes } from '../../bytes.ts';
import { writeThrowaway } from '../../git/commit-object.ts';
import { contentOf } from '../../git/file-content.ts';
import { markUnmerged, snapshotTree, unmergedFiles } from '../../git/index-file.ts';
import { mergeFile } from '../../git/merge-file.ts';
import { fillPrivateTree, makePrivateTree, type WorkTree } from '../../git/private-tree.ts';
import type { Repository } from '../../git/repository.ts';
import { isTextConflict } from '../../git/rerere.ts';
import { editTree, modes } from '../../git/tree-object.ts';
import { type Conflict, type ConflictFile, isSameResolution } from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import type { Rule } from '../../model/rule.ts';
import { startLog } from '../../store/logs.ts';
import { runShell } from '../../system/shell.ts';
import { quote } from '../../wording.ts';
import { requireExecAllowed } from './allow-exec.ts';
import { leavesMarkers, mergedMode, resolutionIn, versionsOf } from './conflict-identity.ts';

export class RuleCommand {
  private tree: WorkTree | undefined;

  constructor(private readonly repo: Repository) {}

  /** `files` are the ones for it to settle. Gives the tracked files as it left them. */
  async run(rule: Rule, { tree, files }: Conflict): Promise<{ tree: Oid } | { failure: string }> {
    const { repo } = this;
    requireExecAllowed(repo, rule);
    const { git } = (this.tree ??= makePrivateTree(repo, repo.scratch.newOutsideFolder()));
    const marked = await editTree(repo, tree, await this.withMarkers(files));
    const commit = await writeThrowaway(repo, marked, []);
    await fillPrivateTree(repo, this.tree, commit);
    await markUnmerged(repo, files, git);

    const log = startLog(repo, commit);
    const code = await runShell(git.place, this.commandLine(rule.command ?? '', files), log);
    const failed = (what: string): { failure: string } => ({ failure: `${what}; see ${log}` });
    if (code !== 0) return failed(`exited with ${code}`);
    const made = await snapshotTree(repo, git);
    const unmerged = new Set((await unmergedFiles(git)).map(({ path }) => path));
    for (const file of files) {
      const resolution = await resolutionIn(repo, made, file);
      if (await leavesMarkers(repo, file, await contentOf(repo, resolution))) {
        return failed(`left markers in '${file.path}'`);
      }
      // A conflict that has no markers would otherwise pass for settled.
      if (
        unmerged.has(file.path) &&
        isSameResolution(resolution, await resolutionIn(repo, marked, file))
      ) {
        return failed(`neither changed nor staged '${file.path}'`);
      }
    }
    return { tree: made };
  }

  private async withMarkers(files: readonly ConflictFile[]): Promise<Map<string, Resolution>> {
    const { repo } = this;
    const entries = new Map<string, Resolution>();
    for (const file of files.filter((each) => !each.patch && isTextConflict(each))) {
      const text = await mergeFile(repo, await versionsOf(repo, file), { style: 'diff3', size: 7 });
      if (text) {
        entries.set(file.path, {
          mode: mergedMode(file) ?? modes.file,
          id: await repo.objects.write('blob', text.content),
        });
      }
    }
    return entries;
  }

  /** The paths are "$@". They go through a file, since Node would mangle bytes that are not UTF-8. */
  private commandLine(command: string, files: readonly ConflictFile[]): string {
    const script = this.repo.scratch.newPath('paths');
    const words = files.map(({ path }) => quote(path.startsWith('-') ? `./${path}` : path));
    writeFileSync(script, toBytes(`set -- ${words.join(' ')}\n`));
    // `npm install` would take them for packages, so only a bare program gets them unasked.
    return `. ${quote(script)}; ${command}${/^[\w./+-]+$/.test(command) ? ' "$@"' : ''}`;
  }
}
