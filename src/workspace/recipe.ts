// From what the file says of a repository to the sheet that is stored in it. That sheet has no login,
// and no path of this machine.
import { dirname, resolve } from 'node:path';
import { digest } from '../digest.ts';
import { withoutPassword } from '../git/remote.ts';
import type { Repository } from '../git/repository.ts';
import { isFullId } from '../model/objects.ts';
import { Fatal } from '../problem.ts';
import { baseQueryIn } from '../replay/instructions/base.ts';
import { instructionFor } from '../replay/instructions/registry.ts';
import { isTopicLine, readTopicLine } from '../replay/instructions/topic-line.ts';
import { bodyFor } from '../sheet/note.ts';
import { makeEntry, printEntry } from '../sheet/print.ts';
import { type Entry, firstArgument, valuesOf } from '../sheet/syntax.ts';
import type { Workspace } from './file.ts';
import type { Definition } from './listed.ts';
import { commitPatches, type Patches, readPatches } from './patches.ts';

export class Recipe {
  /** Changes when the file, a variable or a patch would change the build, and not with a comment. */
  readonly digest: string;
  /** The file's line for each line of the sheet. */
  readonly lines: number[];
  /** That of the base, with no login; undefined if the base is the clone's own. */
  readonly source: string | undefined;
  private readonly entries: Entry[];
  private readonly patches = new Map<Entry, Patches>();
  private readonly places = new Map<string, string>();

  constructor(
    private readonly workspace: Workspace,
    readonly definition: Definition,
  ) {
    this.entries = definition.entries.map((entry) => this.tidied(entry));
    for (const entry of this.entries.filter(({ keyword }) => keyword === 'patch')) {
      this.patches.set(entry, readPatches(workspace, entry));
    }
    const texts = this.entries.map(printEntry);
    const files = [...this.patches.values()].map((each) => each.digest);
    this.digest = digest(definition.branch, texts, files);
    this.lines = this.entries.flatMap(({ line }, index) =>
      (texts[index] ?? '')
        .split('\n')
        .slice(1)
        .map(() => line),
    );
    const base = this.entries.find(({ keyword }) => keyword === 'base');
    this.source = base && baseQueryIn(base)?.source;
  }

  /** Whether anything has to be merged or picked, which takes history. */
  get needsHistory(): boolean {
    return this.entries.some(
      ({ keyword }) => !['base', 'patch', 'exec', 'commit'].includes(keyword),
    );
  }

  /** The commits that lines name by their ids alone. They are looked for at the source of the base. */
  get ids(): string[] {
    return this.entries
      .filter(({ keyword }) => ['merge', 'pick', 'forbid', 'series'].includes(keyword))
      .map((entry) => firstArgument(entry).replace(/:.*/s, ''))
      .filter(isFullId);
  }

  /** Writes the patches into the repository. */
  async sheetFor(repo: Repository): Promise<string> {
    let text = '';
    for (const entry of this.entries) {
      const patches = this.patches.get(entry);
      const series = patches && `${await commitPatches(repo, patches)}:${patches.path}`;
      text += printEntry(series ? makeEntry('series', [series], entry.note) : entry);
    }
    return text;
  }

  /** A path is relative to the file. */
  located(source: string): string {
    return source.startsWith('.') ? resolve(dirname(this.workspace.path), source) : source;
  }

  /** Where git is sent for each source of the sheet. */
  placesFor(repo: Repository): Map<string, string> {
    return new Map([...this.places].map(([shown, given]) => [shown, this.placeOf(repo, given)]));
  }

  /** A mirror that the user has set up for a URL also holds where the file adds a login. */
  placeOf({ config }: Repository, given: string): string {
    const isRewritten = (url: string): boolean =>
      config.everyMatching(/^url\..*\.insteadof$/).some(([, start]) => url.startsWith(start));
    const shown = withoutPassword(given);
    return this.located(isRewritten(shown) && !isRewritten(given) ? shown : given);
  }

  private tidied(entry: Entry): Entry {
    const { keyword, note, line } = entry;
    const hide = (text: string): string => text.replace(/(?<=:\/\/)[^/\s]*@/g, '');
    try {
      if (keyword !== 'patch') instructionFor(keyword).check?.(entry);
    } catch (error) {
      if (!(error instanceof Fatal)) throw error;
      const at = { source: `'${this.workspace.name}'`, line };
      throw new Fatal(error.problems.map((each) => ({ ...each, message: hide(each.message), at })));
    }
    const query =
      keyword === 'base'
        ? baseQueryIn(entry)
        : isTopicLine(entry)
          ? readTopicLine(entry).query
          : undefined;
    if (!query?.source) return { ...entry, comment: '', body: bodyFor(note) };
    const shown = withoutPassword(query.source);
    if (shown !== query.source || !this.places.has(shown)) this.places.set(shown, query.source);
    const values = valuesOf(entry).map((value) => value.replace(query.source, () => shown));
    return { ...makeEntry(keyword, values, note), line };
  }
}
