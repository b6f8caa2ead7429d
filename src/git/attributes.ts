// The user's own attributes files, outside any tree.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Repository } from './repository.ts';

/** The file that git reads unless core.attributesFile names another. */
export function defaultAttributesPath({ git }: Pick<Repository, 'git'>): string {
  const { XDG_CONFIG_HOME: folder, HOME: home = homedir() } = git.place.env;
  return join(folder || join(home, '.config'), 'git/attributes');
}

export async function configuredAttributes({
  git,
  config,
}: Repository): Promise<Buffer | undefined> {
  if (!config.get('core.attributesfile')) return undefined;
  const path = resolve(
    git.place.cwd,
    await git.line(['config', '--type=path', 'core.attributesFile']),
  );
  return existsSync(path) ? readFileSync(path) : undefined;
}

/** A setting under which `merge-tree --stdin` would take attributes from the wrong place. */
export function divertedAttributes({ config, git }: Repository): string | undefined {
  if (config.get('attr.tree') !== undefined) return 'attr.tree';
  return config.get('core.attributesfile') !== undefined &&
    existsSync(defaultAttributesPath({ git }))
    ? 'core.attributesFile'
    : undefined;
}
