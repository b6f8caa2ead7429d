// From a command line to the library's command.
import type { Command, Editor } from '../model/command.ts';
import { failurePolicies } from '../model/settings.ts';
import type { Arguments } from './arguments.ts';

export function commandFrom(args: Arguments, editor: Editor): Command {
  const file = args.value('file');
  return {
    name: args.names[0],
    base: args.names[1],
    fetch: args.has('fetch'),
    create: args.has('create'),
    generate: args.has('generate'),
    file: file === '-' ? process.stdin : file,
    topics: args.topicChanges,
    prune: args.has('prune'),
    edit: args.has('edit') ? editor : undefined,
    learn: args.has('learn'),
    recordFixup: args.value('record-fixup'),
    with: args.value('with'),
    dropFixup: args.values('drop-fixup'),
    fixups: args.has('fixups'),
    forget: args.values('forget'),
    cat: args.has('cat'),
    undo: args.has('undo'),
    rebuild: args.flag('rebuild'),
    apply: args.has('apply'),
    graduate: args.value('graduate'),
    revert: args.value('revert'),
    export: args.values('export'),
    linearize: args.values('linearize'),
    push: args.has('push'),
    resume: (['continue', 'skip', 'restart', 'abort'] as const).find((action) => args.has(action)),
    status: args.has('status'),
    log: args.has('log'),
    diff: args.has('diff'),
    graph: args.has('graph'),
    list: args.has('list'),
    delete: args.has('delete'),
    autocontinue: args.flag('autocontinue'),
    prefix: args.value('prefix'),
    checkout: args.flag('checkout'),
    dryRun: args.has('dry-run'),
    fresh: args.has('fresh'),
    onFailure: failurePolicies.find((policy) => policy === args.value('on-failure')),
    test: args.value('test'),
    all: args.has('all'),
    isBrief: !args.has('verbose') && args.value('format') !== 'json',
    onto: args.value('onto'),
    remote: args.value('remote'),
    verify: args.flag('verify'),
  };
}
