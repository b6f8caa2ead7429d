// The settings of a run, from the caller and then from the configuration; and back, for hints.
import { resolve } from 'node:path';
import type { Context } from '../../context.ts';
import type { Repository } from '../../git/repository.ts';
import type { Command } from '../../model/command.ts';
import type { Flags } from '../../model/flags.ts';
import { failurePolicies, type Settings } from '../../model/settings.ts';
import { fatal, Fatal, type Suggestion, UsageError } from '../../problem.ts';

export function settingsFrom(repo: Repository, given: Command): Settings {
  const { config } = repo;
  const {
    dryRun = false,
    fresh = false,
    verify = true,
    remote = config.get('integration.remote') ?? 'origin',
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
    atLeast: leastFrom(given.atLeast, config.get('integration.atleast')),
    rewinds: given.rewind,
    remote,
    family: given.all ? (given.name === undefined ? 'every' : 'linked') : undefined,
    fetch,
    push,
    comment: given.comment,
    propose: given.propose,
    outputs: {
      name: given.name?.replace(/^refs\/heads\//, ''),
      export: (given.export ?? []).map((folder) => resolve(repo.startDir, folder)),
      linearize: given.linearize ?? [],
    },
  };
}

/** The command that does these actions under these settings, whatever the configuration says. */
export function commandFor(
  { repo, settings }: Pick<Context, 'repo' | 'settings'>,
  actions: Flags,
  name: string,
): Suggestion {
  const usual = settingsFrom(repo, { onFailure: 'stop' });
  const unlessUsual = <Key extends keyof Settings>(key: Key): Settings[Key] | undefined =>
    settings[key] === usual[key] ? undefined : settings[key];
  const isUsualPolicy = settings.onFailure === (repo.config.get('integration.onfailure') ?? 'stop');
  return {
    ...actions,
    remote: unlessUsual('remote'),
    prefix: unlessUsual('prefix'),
    checkout: usual.checkout ? unlessUsual('checkout') : undefined,
    ...((actions.rebuild ?? actions.rewind ?? actions.graduate ?? actions.revert) && {
      atLeast: actions.revert ? undefined : unlessUsual('atLeast'),
      verify: unlessUsual('verify'),
      autocontinue: unlessUsual('autocontinue'),
      onFailure: isUsualPolicy ? undefined : settings.onFailure,
      test: settings.test === usual.test ? undefined : (settings.test ?? ''),
    }),
    all: actions.rewind ? undefined : settings.family && true,
    name: settings.family === 'every' && !actions.rewind ? undefined : name,
  };
}

function policyFrom(value: string): Settings['onFailure'] {
  const policy = failurePolicies.find((each) => each === value);
  if (policy) return policy;
  throw fatal(
    `bad value '${value}' for 'integration.onFailure'`,
    `it is one of: ${failurePolicies.join(', ')}`,
  );
}

function leastFrom(given: string | undefined, configured: string | undefined): string | undefined {
  const value = given ?? configured;
  if (value === undefined || /^(\d{1,9}|(\d\d?|100)%)$/.test(value)) return value;
  const problem = {
    message: `bad value '${value}' for '${given === undefined ? 'integration.atLeast' : '--at-least'}'`,
    hints: ['give a number of topics, such as 10, or a share of them, such as 80%'],
  };
  throw given === undefined ? new Fatal(problem) : new UsageError(problem);
}
