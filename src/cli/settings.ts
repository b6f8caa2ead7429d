// The settings of a run, from the command line and then from the configuration.
import type { Repository } from '../git/repository.ts';
import { fatal } from '../problem.ts';
import { failurePolicies, type Settings } from '../store/checkpoint.ts';
import type { Arguments } from './arguments.ts';

export function settingsFrom(args: Arguments, repo: Repository): Settings {
  const { config } = repo;
  return {
    autocontinue: args.flag('autocontinue') ?? config.flag('integration.autocontinue') ?? false,
    verify: args.flag('verify') ?? true,
    prefix: args.value('prefix') ?? config.get('integration.prefix') ?? '',
    checkout:
      repo.workTree !== undefined && args.flag('checkout') !== false && !args.has('dry-run'),
    dryRun: args.has('dry-run'),
    fresh: args.has('fresh'),
    onFailure: policyFrom(
      args.value('on-failure') ?? config.get('integration.onfailure') ?? 'stop',
    ),
    test: args.value('test') ?? config.get('integration.test'),
    remote: args.value('remote') ?? 'origin',
    fetch: args.has('fetch'),
    push: args.has('push'),
  };
}

/** What may be changed at a stop, for the rest of the run. */
export function overridesFrom(args: Arguments): Partial<Settings> {
  const given = { autocontinue: args.flag('autocontinue'), verify: args.flag('verify') };
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
}

function policyFrom(value: string): Settings['onFailure'] {
  const policy = failurePolicies.find((each) => each === value);
  if (policy) return policy;
  throw fatal(
    `bad value '${value}' for 'integration.onFailure'`,
    `it is one of: ${failurePolicies.join(', ')}`,
  );
}
