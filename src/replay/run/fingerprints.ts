// Digests of what shapes a commit besides its step, so that a change to any of it ends reuse.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { digest } from '../../digest.ts';
import { configuredAttributes, defaultAttributesPath } from '../../git/attributes.ts';
import { commitHooks, installedHooks, mergeHooks } from '../../git/hooks.ts';
import { listFolder } from '../../git/owner.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { rerereAllowed, rerereCache } from '../../git/rerere.ts';
import { requireIdentity } from '../../git/var.ts';
import { readIfPresent } from '../../store/atomic-file.ts';
import type { Settings } from '../../store/checkpoint.ts';
import { resolutionsRef } from '../../store/resolutions.ts';

const shapingKeys = new RegExp(
  `^(${[
    'merge\\.(log|summary|branchdesc|default|renames|renamelimit|directoryrenames|renormalize|verifysignatures|.+\\.(driver|recursive))',
    'diff\\.(algorithm|renames|renamelimit)',
    'pull\\.twohead|commit\\.gpgsign|i18n\\.commitencoding|attr\\.tree|hook\\..+',
  ].join('|')})$`,
);

export async function configFingerprint(repo: Repository, settings: Settings): Promise<string> {
  const { config } = repo;
  const people = Object.values(await requireIdentity(repo)).map((person: string) =>
    person.replace(/>[^>]*$/, ''),
  );
  const hooks = settings.verify ? installedHooks(repo, [...mergeHooks, ...commitHooks]) : [];
  const files = [
    join(repo.commonDir, 'info/attributes'),
    defaultAttributesPath(),
    ...hooks.map((hook) => join(repo.hooksDir, hook)),
  ];
  return digest(
    people,
    config.matching(shapingKeys).sort(),
    config.matching(/^(user\.signingkey|gpg\.format)$/).sort(),
    config.get('merge.branchdesc') && config.matching(/^branch\..+\.description$/).sort(),
    [...files.map(readIfPresent), await configuredAttributes(repo)].map((content) =>
      content?.toString('latin1'),
    ),
  );
}

/** It also changes when a resolution is merely used elsewhere, which costs a check and no more. */
export async function resolutionsFingerprint(repo: Repository): Promise<string> {
  const cache = rerereCache(repo);
  const images = (rerereAllowed(repo) ? listFolder(cache) : []).flatMap((conflict) =>
    listFolder(join(cache, conflict))
      .filter((file) => file.startsWith('postimage'))
      .map((file) => {
        const found = statSync(join(cache, conflict, file), { throwIfNoEntry: false });
        return [conflict, file, found?.size, found?.mtimeMs];
      }),
  );
  return digest(
    images,
    await readRef(repo, resolutionsRef),
    repo.config.get('merge.conflictstyle'),
  );
}
