// --create: a new branch, and a sheet that holds only its base.
import type { Context } from '../../context.ts';
import { branchRef, readRef, updateRefs } from '../../git/refs.ts';
import type { Repository } from '../../git/repository.ts';
import type { Command } from '../../model/command.ts';
import type { RefUpdate } from '../../model/objects.ts';
import { advice, fatal } from '../../problem.ts';
import { moveHead } from '../../replay/checkout/head.ts';
import {
  refuseDuringGitCommand,
  refuseDuringRubyRebuild,
} from '../../replay/checkout/preflight.ts';
import { makeEntry } from '../../sheet/print.ts';
import type { Sheet } from '../../sheet/syntax.ts';
import { findSheet } from '../../store/sheets.ts';
import { chooseBase } from '../revs/default-base.ts';

export interface Creation {
  sheet: Sheet;
  branch: RefUpdate;
}

/** Checks everything and writes nothing. */
export async function prepareCreation(
  context: Context,
  name: string,
  { base: given, appendOnly }: Pick<Command, 'base' | 'appendOnly'>,
): Promise<Creation> {
  const { repo } = context;
  const exists = (await readRef(repo, branchRef(name))) !== null;
  if (await findSheet(repo, name)) {
    throw fatal(
      `integration branch '${name}' already exists`,
      advice`'${{ edit: true, name }}' changes its sheet, and --rebuild builds it`,
    );
  }
  if (exists) {
    throw fatal(
      `branch '${name}' already exists`,
      advice`'${{ generate: true, appendOnly, name }} <base>' writes a sheet from its history`,
    );
  }
  refuseDuringRubyRebuild(repo);
  await refuseDuringGitCommand(repo);
  const base = await chooseBase(context, name, given);
  return {
    sheet: { name, preamble: '', entries: [makeEntry(appendOnly ? 'merge' : 'base', [base.rev])] },
    branch: { ref: branchRef(name), from: null, to: base.commit },
  };
}

/** Checks out the new branch. If git cannot, the refs that were just `made` are taken back. */
export async function checkOutCreation(
  repo: Repository,
  { sheet, branch }: Creation,
  made: RefUpdate[],
): Promise<void> {
  try {
    await moveHead(repo, { branch: sheet.name, commit: branch.to });
  } catch (error) {
    await updateRefs(
      repo,
      made.map(({ ref, from, to }) => ({ ref, from: to, to: from })),
      'reintegrate: not created',
    );
    throw error;
  }
}
