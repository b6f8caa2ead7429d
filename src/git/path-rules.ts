// What the attributes of a tree say about how a path is converted between blob and file.
import { writeFileSync } from 'node:fs';
import { toBytes } from '../bytes.ts';
import { digest } from '../digest.ts';
import type { Oid } from '../model/objects.ts';
import { makePrivateTree, makeRoomFor, type WorkTree } from './private-tree.ts';
import type { Repository } from './repository.ts';
import { Session } from './session.ts';
import { entryAt, isFile } from './tree-object.ts';

export interface PathRules {
  /** The filter driver, if the path names one and this clone has it. */
  filter: string | undefined;
  /** Whether a checkout gives the blob's very bytes, and `git add` keeps bytes that hold no CR. */
  isPlain: boolean;
  /** Whether attributes ask for a conversion, and not only this clone's configuration. */
  isConverted: boolean;
  markerSize: number;
  /** The same for any two paths that `git add` converts alike. */
  digest: string;
}

const converting = ['filter', 'ident', 'working-tree-encoding', 'text', 'eol', 'crlf'] as const;
const asked = [...converting, 'conflict-marker-size'] as const;

export class PathRulesReader {
  /** Holds the `.gitattributes` files over the last path that was asked about. */
  readonly tree: WorkTree;
  private readonly session: Session;
  private readonly written = new Map<string, Oid>();
  /** The attribute files that the running process has looked for. It remembers what it found. */
  private readonly sought = new Set<string>();

  constructor(private readonly repo: Repository) {
    this.tree = makePrivateTree(repo);
    this.session = new Session(this.tree.git, ['check-attr', '--stdin', '-z', ...asked]);
  }

  /** The last answer, which one conflict asks for several times. */
  private last: { key: string; rules: PathRules } | undefined;

  async read(tree: Oid, path: string): Promise<PathRules> {
    const key = `${tree} ${path}`;
    if (this.last?.key !== key) this.last = { key, rules: await this.lookUp(tree, path) };
    return this.last.rules;
  }

  private async lookUp(tree: Oid, path: string): Promise<PathRules> {
    await this.show(tree, path);
    const values = await this.session.ask(`${path}\0`, async (reader) => {
      const found: Partial<Record<(typeof asked)[number], string>> = {};
      for (const name of asked) {
        for (const echoed of [path, name]) await reader.bytes(toBytes(echoed).length + 1);
        const value = await reader.until('\0');
        if (value !== 'unspecified') found[name] = value;
      }
      return found;
    });
    const { config } = this.repo;
    const filter = ['clean', 'smudge', 'process'].some((key) =>
      config.get(`filter.${values.filter ?? ''}.${key}`),
    )
      ? values.filter
      : undefined;
    const defaultsToCrlf =
      process.platform === 'win32' ||
      config.get('core.eol') === 'crlf' ||
      (config.get('core.autocrlf') !== 'input' && config.flag('core.autocrlf') === true);
    const writesCrlf = values.eol
      ? values.eol === 'crlf'
      : values.text !== 'unset' && defaultsToCrlf;
    return {
      filter,
      isPlain: !filter && !writesCrlf && values.ident !== 'set' && !values['working-tree-encoding'],
      isConverted: converting.some(
        (name) => ![undefined, 'unset'].includes({ ...values, filter }[name]),
      ),
      markerSize: Math.max(0, parseInt(values['conflict-marker-size'] ?? '')) || 7,
      digest: digest(converting.map((name) => ({ ...values, filter })[name])),
    };
  }

  /** Says that the file at `path` was overwritten. */
  disturb(path: string): void {
    if (!path.endsWith('.gitattributes')) return;
    this.written.set(path, 'unknown');
    this.last = undefined;
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async show(tree: Oid, path: string): Promise<void> {
    const names = path.split('/');
    const files = names.map((_, depth) => [...names.slice(0, depth), '.gitattributes'].join('/'));
    for (const file of files) {
      const entry = await entryAt(this.repo, tree, file);
      const id = entry && isFile(entry.mode) ? entry.id : '';
      if (id === (this.written.get(file) ?? '')) continue;
      const place = makeRoomFor(this.tree, file);
      if (id) writeFileSync(place, await this.repo.objects.read(id, 'blob'));
      this.written.set(file, id);
      if (!this.sought.has(file)) continue;
      await this.session.close();
      this.sought.clear();
    }
    for (const file of files) this.sought.add(file);
  }
}
