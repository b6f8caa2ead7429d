// Every option, once. The parser and -h read this table, and a test holds the man page and the
// completions to it.
import { failurePolicies } from '../store/checkpoint.ts';

export interface Option {
  name: string;
  short?: string;
  /** The placeholder of its value, if it takes one. */
  value?: string;
  choices?: readonly string[];
  /** The value can only be attached with `=`, and may be left off. */
  optionalValue?: true;
  negatable?: true;
  /** What the command does, as opposed to how. */
  action?: true;
}

export const optionTable = [
  { name: 'fetch', action: true },
  { name: 'create', short: 'c', action: true },
  { name: 'generate', short: 'g', action: true },
  { name: 'file', value: 'path', action: true },
  { name: 'add', short: 'a', value: 'rev', action: true },
  { name: 'remove', value: 'rev', action: true },
  { name: 'prune', action: true },
  { name: 'edit', short: 'e', action: true },
  { name: 'learn', action: true },
  { name: 'record-fixup', value: 'topic', action: true },
  { name: 'forget', value: 'topic', action: true },
  { name: 'cat', action: true },
  { name: 'undo', action: true },
  { name: 'rebuild', short: 'r', negatable: true, action: true },
  { name: 'apply', action: true },
  { name: 'export', value: 'dir', action: true },
  { name: 'linearize', value: 'branch', action: true },
  { name: 'push', action: true },
  { name: 'continue', action: true },
  { name: 'skip', action: true },
  { name: 'abort', action: true },
  { name: 'status', short: 's', action: true },
  { name: 'log', action: true },
  { name: 'diff', action: true },
  { name: 'graph', action: true },
  { name: 'list', short: 'l', action: true },
  { name: 'delete', short: 'd', action: true },
  { name: 'autocontinue', negatable: true },
  { name: 'prefix', value: 'text' },
  { name: 'checkout', negatable: true },
  { name: 'dry-run', short: 'n' },
  { name: 'fresh' },
  { name: 'on-failure', value: 'policy', choices: failurePolicies },
  { name: 'test', value: 'command' },
  { name: 'all' },
  { name: 'onto', value: 'branch' },
  { name: 'exit-code' },
  { name: 'remote', value: 'name' },
  { name: 'verify', negatable: true },
  { name: 'format', value: 'format', choices: ['text', 'json', 'markdown', 'dot', 'mermaid'] },
  { name: 'quiet', short: 'q' },
  { name: 'verbose', short: 'v' },
  {
    name: 'color',
    value: 'when',
    choices: ['auto', 'always', 'never'],
    optionalValue: true,
    negatable: true,
  },
  { name: 'version' },
  { name: 'help', short: 'h' },
] as const satisfies readonly Option[];

export type OptionName = (typeof optionTable)[number]['name'];
