// The settings of a run, from the caller and then from the configuration; and back, for hints.
import { resolve } from 'node:path';
import type { Repository } from '../../git/repository.ts';
import type { Command } from '../../model/command.ts';
import { failurePolicies, type Settings } from '../../model/settings.ts';
import { fatal } from '../../problem.ts';
import { quote } from '../../wording.ts';

export function settingsFrom(repo: Repository, given: Command): Settings {
  const { config } = repo;
  const {
    dryRun = false,
    fresh = false,
    verify = true,
    remote = 'origin',
    fetch = false,
    push = false,
  } = given;
  return {
    autocontinue: given.autocontinue ?? config.flag('integration.autocontinue') ?? false,
    verify,
    prefix: given.prefix ?? config.get('integration.prefix') ?? '',
    checkout: repo.workTree !== undefined && given.checkout !== false && !dryRun,
    dryRun,
    fresh,
    onFailure: given.onFailure ?? policyFrom(config.get('integration.onfailure') ?? 'stop'),
    test: given.test ?? config.get('integration.test'),
    remote,
    family: given.all ? (given.name === undefined ? 'every' : 'linked') : undefined,
    fetch,
    push,
    comment: given.comment,
    outputs: {
      name: given.name?.replace(/^refs\/heads\//, ''),
      export: (given.export ?? []).map((folder) => resolve(repo.startDir, folder)),
      linearize: given.linearize ?? [],
    },
  };
}

/** A command line that does these actions under these settings, whatever the configuration says. */
export function commandLine(
  repo: Repository,
  settings: Settings,
  actions: string,
  name: string,
): string {
  const usual = settingsFrom(repo, { onFailure: 'stop' });
  const builds = actions.includes('--rebuild');
  const flags = [
    settings.remote !== usual.remote && `--remote=${quote(settings.remote)}`,
    settings.prefix !== usual.prefix && `--prefix=${quote(settings.prefix)}`,
    usual.checkout && !settings.checkout && '--no-checkout',
    builds && !settings.verify && '--no-verify',
    builds &&
      settings.autocontinue !== usual.autocontinue &&
      `--${settings.autocontinue ? '' : 'no-'}autocontinue`,
    builds &&
      settings.onFailure !== (repo.config.get('integration.onfailure') ?? 'stop') &&
      `--on-failure=${settings.onFailure}`,
    builds && settings.test !== usual.test && `--test=${quote(settings.test ?? '')}`,
    settings.family !== undefined && '--all',
    settings.family !== 'every' && quote(name),
  ];
  return ['git reintegrate', actions, ...flags.filter((flag) => flag !== false)].join(' ');
}

function policyFrom(value: string): Settings['onFailure'] {
  const policy = failurePolicies.find((each) => each === value);
  if (policy) return policy;
  throw fatal(
    `bad value '${value}' for 'integration.onFailure'`,
    `it is one of: ${failurePolicies.join(', ')}`,
  );
}
