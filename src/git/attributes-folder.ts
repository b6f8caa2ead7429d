// `merge-tree` takes attributes from the work tree, where `git merge` has the tip checked out.
// This is a private work tree that holds the tip's `.gitattributes` files and nothing else.
import { writeFileSync } from 'node:fs';
import type { Oid } from '../model/objects.ts';
import { forEitherCase } from './attributes.ts';
import { makePrivateTree, makeRoomFor, type WorkTree } from './private-tree.ts';
import type { Repository } from './repository.ts';
import { Session } from './session.ts';
import { emptyTree, isFile } from './tree-object.ts';

export class AttributesFolder {
  readonly tree: WorkTree;
  private readonly differ: Session;

  private shown: Oid | undefined;

  /** `outermost` is put before the top file's rules, where it has the least weight. */
  constructor(
    private readonly repo: Repository,
    private readonly outermost: Buffer,
  ) {
    this.tree = makePrivateTree(repo);
    this.differ = new Session(this.tree.git, [
      'diff-tree',
      '--stdin',
      '-r',
      '-z',
      '--no-renames',
      '--',
      ':(glob)**/.gitattributes',
    ]);

    this.write('.gitattributes', Buffer.alloc(0));
  }

  /** Shows the attributes of this tree, and says whether any changed. */
  async show(tree: Oid): Promise<boolean> {
    if (tree === this.shown) return false;
    const changes = await this.changesTo(tree);
    for (const { path, mode, id } of changes) {
      this.write(path, isFile(mode) ? await this.repo.objects.read(id, 'blob') : Buffer.alloc(0));
    }
    this.shown = tree;

    return changes.length > 0;
  }

  async close(): Promise<void> {
    await this.differ.close();
  }

  private async changesTo(tree: Oid): Promise<{ path: string; mode: string; id: Oid }[]> {
    // diff-tree echoes a line that is no id, which marks the end of its answer.
    return this.differ.ask(`${this.shown ?? emptyTree(this.repo)} ${tree}\n.\n`, async (reader) => {
      await reader.until('\n');
      const changes = [];
      while ((await reader.bytes(1)).toString() === ':') {
        const [, mode = '', , id = ''] = (await reader.until('\0')).split(' ');
        changes.push({ path: await reader.until('\0'), mode, id });
      }
      await reader.until('\n');
      return changes.filter(({ path }) => /^(?!.*\.gitattributes\/)/.test(path));
    });
  }

  private write(path: string, rules: Buffer): void {
    const file = makeRoomFor(this.tree, path);
    const parts = path === '.gitattributes' ? [this.outermost, rules] : [rules];
    // Git passes over a byte order mark only at the very start of a file.
    const text = parts
      .map((part) => part.toString('latin1').replace(/^\xef\xbb\xbf/, ''))
      .filter(Boolean)
      .join('\n');
    if (text) {
      writeFileSync(
        file,
        this.repo.config.flag('core.ignorecase') ? forEitherCase(text) : text,
        'latin1',
      );
    }
  }
}
