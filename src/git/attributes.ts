// The user's own attributes files, outside any tree.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { joinNul, toBytes } from '../bytes.ts';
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
  if (!config.get('core.attributesfile')) {
    // Git finds that file by itself, but not that case does not count.
    const usual = defaultAttributesPath({ git });
    return config.flag('core.ignorecase') && existsSync(usual) ? readFileSync(usual) : undefined;
  }
  const path = resolve(
    git.place.cwd,
    await git.line(['config', '--type=path', 'core.attributesFile']),
  );
  return existsSync(path) ? readFileSync(path) : undefined;
}

/** A setting under which `merge-tree --stdin` would take attributes from the wrong place. */
export function divertedAttributes({ config, git, commonDir }: Repository): string | undefined {
  const own = join(commonDir, 'info/attributes');
  if (
    config.flag('core.ignorecase') &&
    existsSync(own) &&
    /merge|binary/.test(readFileSync(own, 'latin1'))
  ) {
    return 'core.ignoreCase';
  }
  if (config.get('attr.tree') !== undefined) return 'attr.tree';
  return config.get('core.attributesfile') !== undefined &&
    existsSync(defaultAttributesPath({ git }))
    ? 'core.attributesFile'
    : undefined;
}

/** The rules with patterns that match as under core.ignoreCase, which `merge-tree --stdin` does not read. */
export function forEitherCase(rules: string): string {
  return rules.replace(/^[ \t]*(?!\[attr\])("(?:[^"\\\n]|\\.)*"|[^\s#]\S*)/gm, (pattern) =>
    pattern.replace(/\\.|\[(?:\[:\w+:\]|[^\]])*\]|[a-z]/gi, (part) => {
      if (part.length === 1) return `[${part.toLowerCase()}${part.toUpperCase()}]`;
      // Git lowers the name and not the class, so a small letter in one stands for both.
      const [, small] = /^\[[!^]?([a-z\d-]+)\]$/.exec(part) ?? [];
      return small && !/^-|-$/.test(small) ? `${part.slice(0, -1)}${small.toUpperCase()}]` : part;
    }),
  );
}

/** For each path that matches one of these globs of .gitattributes, the index of the last that it matches. */
export async function matchGlobs(
  repo: Repository,
  globs: readonly string[],
  paths: readonly string[],
): Promise<Map<string, number>> {
  const [file, name] = [repo.scratch.newPath('globs'), 'reintegrate-glob'];
  writeFileSync(
    file,
    toBytes(
      globs.map((glob, index) => `"${glob.replace(/["\\]/g, '\\$&')}" ${name}=${index}\n`).join(''),
    ),
  );
  const text = await repo.git.text(['check-attr', '--stdin', '-z', name], {
    input: joinNul(paths),
    config: [`core.attributesFile=${file}`],
  });
  const rows = [...text.matchAll(/([^\0]*)\0[^\0]*\0([^\0]*)\0/g)];
  return new Map(
    rows.flatMap(([, path = '', value = '']) =>
      /^\d+$/.test(value) ? [[path, Number(value)]] : [],
    ),
  );
}
