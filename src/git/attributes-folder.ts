// `merge-tree` takes attributes from the work tree, where `git merge` has the tip checked out.
// This is a private work tree that holds the tip's `.gitattributes` files and nothing else.
import { writeFileSync } from 'node:fs';

import type { Oid } from '../model/objects.ts';
import { forEitherCase } from './attributes.ts';
import { makePrivateTree, makeRoomFor, type WorkTree } from './private-tree.ts';
import type { Repository } from './repository.ts';
import { TreeDiffer } from './tree-differ.ts';
import { emptyTree, isFile } from './tree-object.ts';

export class AttributesFolder {
  readonly tree: WorkTree;
  private readonly differ: TreeDiffer;

  private shown: Oid | undefined;

  /** `outermost` is put before the top file's rules, where it has the least weight. */
  constructor(
    private readonly repo: Repository,
    private readonly outermost: Buffer,
  ) {
    this.tree = makePrivateTree(repo);
    this.differ = new TreeDiffer(this.tree.git, ':(glob)**/.gitattributes');

    this.write('.gitattributes', Buffer.alloc(0));
  }

  /** Shows the attributes of this tree, and says whether any changed. */
  async show(tree: Oid): Promise<boolean> {
    if (tree === this.shown) return false;
    const { repo, differ } = this;
    const changes = (await differ.changes(this.shown ?? emptyTree(repo), tree)).filter(
      ({ path }) => !path.includes('.gitattributes/'),
    );
    const texts = await Promise.all(
      changes.map(async ({ after, id }) =>
        isFile(after) ? repo.objects.read(id, 'blob') : undefined,
      ),
    );
    for (const [index, { path }] of changes.entries()) {
      this.write(path, texts[index] ?? Buffer.alloc(0));
    }
    this.shown = tree;

    return changes.length > 0;
  }

  async close(): Promise<void> {
    await this.differ.close();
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
