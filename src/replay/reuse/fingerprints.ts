// Digests of what shapes a commit besides its step, by which reuse knows what it may trust.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../../context.ts';
import { digest } from '../../digest.ts';
import { commitHooks, mergeHooks, untrackedHooks } from '../../git/hooks.ts';
import { readRef } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import { rerereCache, rerereIsOn } from '../../git/rerere.ts';
import { requireIdentity } from '../../git/var.ts';
import { resolutionsRef } from '../../model/conflict.ts';
import type { Conditions } from '../../model/record.ts';
import type { StepResult } from '../../model/result.ts';
import { digestOfRules, type Rule } from '../../model/rule.ts';
import { readIfPresent } from '../../store/atomic-file.ts';
import { mergingFingerprint } from '../../store/merge-settings.ts';
import { listFolder } from '../../system/folders.ts';

const committingKeys = new RegExp(
  `^(${[
    'merge\\.(log|summary|branchdesc|verifysignatures)',
    'commit\\.gpgsign|user\\.signingkey|gpg\\.format|i18n\\.commitencoding|hook\\..+',
  ].join('|')})$`,
);

export async function readConditions({ repo, settings }: Context): Promise<Conditions> {
  const { config } = repo;
  const { author, committer } = await requireIdentity(repo);
  const hooks = settings.verify ? await untrackedHooks(repo, [...mergeHooks, ...commitHooks]) : [];
  return {
    merging: await mergingFingerprint(repo),
    committing: digest(
      config.matching(committingKeys).sort(),
      config.get('merge.branchdesc') && config.matching(/^branch\..+\.description$/).sort(),
      hooks.map((hook) => readIfPresent(join(repo.hooksDir, hook))?.toString('latin1')),
    ),
    // In a workspace the date follows from the inputs, so a commit with another is not the one wanted.
    identity: digest(
      [author, committer].map((person) =>
        settings.workspace ? person : person.replace(/>[^>]*$/, ''),
      ),
    ),
  };
}

/** Of the rules, the store, and rerere's resolutions of this build's conflicts. A change that is of no matter only costs a check. */
export async function resolutionsFingerprint(
  repo: Repository,
  { results }: { results: readonly Pick<StepResult, 'rerereIds'>[] },
  rules: readonly Rule[],
): Promise<string> {
  const cache = rerereCache(repo);
  const images = results
    .flatMap(({ rerereIds = [] }) => rerereIds)
    .flatMap((conflict) =>
      listFolder(join(cache, conflict))
        .filter((file) => file.startsWith('postimage'))
        .map((file) => {
          const found = statSync(join(cache, conflict, file), { throwIfNoEntry: false });
          return [conflict, file, found?.size, found?.mtimeMs];
        }),
    );
  return digest(
    rerereIsOn(repo) && images,
    'by conflict',
    await readRef(repo, resolutionsRef),
    repo.config.get('merge.conflictstyle'),
    ...(rules.length > 0 ? [digestOfRules(rules)] : []),
  );
}
