// Keeps a folder's resolutions and fixups in step with <file>.resolutions/. The folder notes what it
// last saw there. What has come or gone since is somebody's change to the files, and is followed; for
// the rest, what was done in the folder counts.
import { saveFixups } from '../commands/fixups/save-fixups.ts';
import type { Context } from '../context.ts';
import { previewUpdates } from '../git/refs.ts';
import type { Repository } from '../git/repository.ts';
import { absentSteps, type Build, builtSteps } from '../model/build.ts';
import { groupAt } from '../model/group.ts';
import { wentIn } from '../model/result.ts';
import { fatal } from '../problem.ts';
import { patchHint } from '../replay/fixups/keeping-hint.ts';
import { idOfFixup as commitOfStep } from '../replay/fixups/of-sheet.ts';
import { fixupName } from '../replay/instructions/recorded-fixups.ts';
import { readIfPresent, replaceFile } from '../store/atomic-file.ts';
import { Fixups } from '../store/fixups/fixups.ts';
import { localPath } from '../store/local-files.ts';
import { resolutionUses } from '../store/resolution-uses.ts';
import { Resolutions } from '../store/resolutions.ts';
import { lines } from '../wording.ts';
import type { Locked } from './lock.ts';
import { nameOfItem, writeFixup, writeResolution } from './saved-codec.ts';
import type { SavedFiles } from './saved-files.ts';
import { commitOfSaved, SavedSet } from './saved-set.ts';

export interface Exported {
  /** The names that a build has used, and those that are to stay in the files. */
  readonly used: string[];
  readonly kept: string[];
  /** Whether it has used something that only this folder had. */
  readonly hasNews: boolean;
}

export class Saved {
  private readonly repo: Repository;
  private readonly notePath: string;
  /** The ids that the repository has in the form that the files give them. */
  private settled: readonly string[] = [];
  private staying: readonly string[] = [];

  constructor(
    private readonly context: Context,
    private readonly branch: string,
    private readonly files: SavedFiles,
  ) {
    this.repo = context.repo;
    this.notePath = localPath(this.repo, 'workspace', branch);
  }

  /** Acts as if the repository had these alone. */
  async previewOnly(names: readonly string[]): Promise<void> {
    const { repo, files } = this;
    const present = files.names();
    const lost = names.find((name) => !present.includes(name));
    if (lost !== undefined) {
      throw fatal(
        `the lock needs '${files.shown}/${lost}', which is missing`,
        'take it from where the lock came from',
      );
    }
    await this.apply(await new SavedSet().addFiles(repo, files, names), 'alone');
  }

  /** Gives what was made at a stop the form that it has in other folders. */
  async settle(): Promise<void> {
    await this.apply(await SavedSet.ofRepository(this.repo, this.branch), 'store');
  }

  /** `inherited` are those of folders that this one may have taken the place of. */
  async takeIn(
    how: 'store' | 'preview',
    {
      locked,
      inherited,
    }: { locked: Pick<Locked, 'resolutions'> | undefined; inherited: readonly SavedFiles[] },
    revise?: (set: SavedSet) => Promise<void>,
  ): Promise<void> {
    const { repo, branch, files } = this;
    const present = files.names();
    const inOrder = new Set([
      ...(locked?.resolutions ?? []).filter((name) => present.includes(name)),
      ...present,
    ]);
    const given = await new SavedSet().addFiles(repo, files, [...inOrder]);
    for (const other of inherited) await given.addFiles(repo, other, other.names());
    const own = await SavedSet.ofRepository(repo, branch);
    const seen = this.noted();
    // With no lock, the files were not changed but lost, or never committed.
    const gone = own.ids.filter((id) => locked && seen.includes(id) && !given.ids.includes(id));
    const set = new SavedSet()
      .add(given, (id) => own.ids.includes(id) || !seen.includes(id))
      // Which topics of a fixup have landed is for the files to say, since they may have gone back.
      .add(own, (id) => !gone.includes(id) && !given.fixups.has(id));
    await revise?.(set);
    this.settled = set.ids;
    await this.apply(set, how);
    if (how === 'preview') return;
    this.note(given.ids);
    if (gone.length === 0) return;
    this.context.listener.note({
      message: `these have left '${files.shown}', so they are used no more`,
      details: gone,
    });
  }

  /** Adds what the build has used to the files. Nothing is removed, since the old lock may still need it. */
  async giveOut(build: Build): Promise<Exported> {
    const { repo, branch, files } = this;
    const used = await usedBy(repo, build);
    const [present, own] = [
      await new SavedSet().addFiles(repo, files, files.names()),
      await SavedSet.ofRepository(repo, branch),
    ];
    const here = new Set([build.base.id, ...build.steps.map(fixupName)]);
    const isWaiting = (id: string): boolean => {
      const [fixup, resolution] = [own.fixups.get(id), own.resolutions.get(id)];
      const topics = fixup
        ? [fixup.topic, fixup.partner ?? []].flat().filter((topic) => !fixup.landed.includes(topic))
        : [resolution?.step?.replace(/^\S+ /, '') ?? [], resolution?.against ?? []].flat();
      return (
        absentSteps(build).length > 0 ||
        (this.context.settings.workspace?.mayRegain === true &&
          topics.some((topic) => !here.has(topic)))
      );
    };
    const isUnused = (id: string): boolean => present.ids.includes(id) && !used.ids.includes(id);
    const waiting = new SavedSet().add(own, (id) => isUnused(id) && isWaiting(id));
    for (const [id, saved] of own.fixups) {
      const isRenamed = [...used.fixups.values()].some(
        ({ before, after }) => before === saved.before && after === saved.after,
      );
      if (!isUnused(id) || isWaiting(id) || isRenamed) continue;
      const commit = await commitOfSaved(repo, saved);
      this.context.listener.warn({
        message: `the fixup '${id}' of '${saved.topic}' applies no more, so it leaves '${files.shown}'`,
        hints: [patchHint(commit)],
      });
    }
    const names = await this.write(used);
    const kept = [...names, ...(await this.write(waiting))];
    this.staying = [...used.ids, ...waiting.ids];
    // Until it has left the files, what was replaced here must not pass for something that has come.
    const replaced = this.noted().filter((id) => isUnused(id) && !own.ids.includes(id));
    this.note([...this.staying, ...replaced]);
    return {
      used: names,
      kept,
      hasNews: used.ids.some((id) => !this.settled.includes(id) || !present.ids.includes(id)),
    };
  }

  /** Notes that the files have only what `giveOut` said is to stay. */
  noteTidied(): void {
    this.note(this.staying);
  }

  private async apply(set: SavedSet, how: 'store' | 'preview' | 'alone'): Promise<void> {
    const { repo, branch } = this;
    const { fixups, updates } = await set.changes(repo, branch, how === 'alone');
    if (how !== 'store') {
      previewUpdates(repo, [...updates, ...(await fixups.updates())]);
      return;
    }
    // Each fixup is still there or has left with the files, so no other branch needs a copy.
    fixups.givenUp.clear();
    await saveFixups(
      this.context,
      fixups,
      updates,
      `reintegrate: update ${branch} from its workspace`,
    );
  }

  private async write({ fixups, resolutions }: SavedSet): Promise<string[]> {
    const { repo, files } = this;
    const names: string[] = [];
    for (const [id, saved] of [...fixups, ...resolutions]) {
      const name = nameOfItem(id, saved);
      names.push(name);
      if (files.names().includes(name)) continue;
      files.add(
        name,
        await ('path' in saved ? writeResolution(repo, saved) : writeFixup(repo, saved)),
      );
    }
    return names;
  }

  private noted(): string[] {
    return lines(readIfPresent(this.notePath)?.toString() ?? '');
  }

  private note(ids: readonly string[]): void {
    const text = ids.toSorted().join('\n');
    if (text !== this.noted().join('\n')) replaceFile(this.repo, this.notePath, text);
  }
}

async function usedBy(repo: Repository, build: Build): Promise<SavedSet> {
  const [store, fixups] = await Promise.all([
    Resolutions.open(repo),
    Fixups.open(repo, build.branch),
  ]);
  const used = new SavedSet();
  for (const { step, index, commit, result } of builtSteps(build)) {
    if (step.kind !== 'fixup' || !commit || !wentIn(result) || step.origin === 'line') continue;
    const topic = fixups.holding(commit)?.topic ?? fixupName(groupAt(build.steps, index).lead);
    await used.addCommit(repo, commit, topic, commitOfStep(step));
  }
  for (const { source } of await resolutionUses(repo, store, { ...build, time: Infinity })) {
    used.addStored(source);
  }
  return used;
}
