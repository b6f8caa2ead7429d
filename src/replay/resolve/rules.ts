import { digest } from '../../digest.ts';
import { matchGlobs } from '../../git/attributes.ts';
import type { Conversions } from '../../git/conversions.ts';
import { differingPaths } from '../../git/diff-tree.ts';
import { mergeFile } from '../../git/merge-file.ts';
import type { Repository } from '../../git/repository.ts';
import { isTextConflict } from '../../git/rerere.ts';
import { editTree, isSafePath, modes } from '../../git/tree-object.ts';
import {
  type Conflict,
  type ConflictFile,
  entryKey,
  isOpen,
  settledResolutions,
} from '../../model/conflict.ts';
import type { Oid, Resolution } from '../../model/objects.ts';
import { describeRule, digestOfRules, type Rule } from '../../model/rule.ts';
import { lastBuild } from '../../store/builds.ts';
import { mergeByLines } from './by-lines.ts';
import { inputsOf, mergedMode, resolutionIn, versionsOf } from './conflict-identity.ts';
import { RuleCommand } from './rule-command.ts';

// Applies a sheet's `resolve` lines to the files for which nothing is recorded.
/** What to do about a command whose result no earlier build shows. */
export type CommandPolicy = 'run' | 'assume' | 'leave';

export interface RuleSetting {
  readonly branch: string;
  readonly rules: readonly Rule[];
  readonly commands: CommandPolicy;
  readonly fresh: boolean;
}

type Outcome = Pick<ConflictFile, 'ruling' | 'awaits' | 'ruleFailure' | 'replay' | 'rivals'>;

export class Rules {
  /** A step that stops is merged twice, and its command must run once. */
  private readonly done = new Map<string, Map<string, Outcome>>();
  private readonly command: RuleCommand;

  constructor(
    private readonly repo: Repository,
    private readonly conversions: Conversions,
    private readonly setting: RuleSetting,
  ) {
    this.command = new RuleCommand(repo);
  }

  async apply({ tree, files }: Conflict): Promise<readonly ConflictFile[]> {
    const { rules } = this.setting;
    // Resolutions that clash are for a person, and so is a file that git has had to move aside.
    const open = files.filter(
      (file) => (file.isFromOtherPath ?? (isOpen(file) && !file.rivals)) && !file.stablePath,
    );
    if (rules.length === 0 || open.length === 0) return files;
    const matches = await this.matching(open.map(({ path }) => path));
    const outcomes = new Map<string, Outcome>();
    for (const file of open) {
      const rule = matches.get(file.path);
      if (rule) {
        outcomes.set(file.path, {
          replay: undefined,
          rivals: undefined,
          ...(await this.inMemory(tree, file, rule)),
        });
      }
    }
    return this.runCommands({
      tree,
      files: files.map((file) => ({ ...file, ...outcomes.get(file.path) })),
    });
  }

  /** Runs the rules that files wait for, if no other file is open. */
  private async runCommands({ tree, files: start }: Conflict): Promise<readonly ConflictFile[]> {
    let files = start;
    for (const rule of this.setting.rules) {
      const own = files.filter(({ awaits }) => awaits === rule);
      if (own.length === 0) continue;
      if (files.some((file) => isOpen(file) && !file.awaits)) break;
      const settled = await editTree(this.repo, tree, settledResolutions(files));
      const outcomes = await this.outcomesOf(rule, { tree: settled, files: own }, files);
      files = files.map((file) =>
        own.includes(file) ? { ...file, awaits: undefined, ...outcomes.get(file.path) } : file,
      );
    }
    return files;
  }

  private async matching(paths: readonly string[]): Promise<Map<string, Rule | undefined>> {
    const { rules } = this.setting;
    const found = await matchGlobs(
      this.repo,
      rules.map(({ glob }) => glob),
      paths,
    );
    return new Map([...found].map(([path, index]) => [path, rules[index]]));
  }

  private async inMemory(tree: Oid, file: ConflictFile, rule: Rule): Promise<Outcome> {
    const { repo } = this;
    const { how } = rule;
    if (how === 'exec') return { awaits: rule };
    const cannot = (why: string): Outcome => ({
      ruleFailure: `${describeRule(rule)} cannot settle '${file.path}': ${why}`,
    });
    const merged = await resolutionIn(repo, tree, file);
    if (file.patch) {
      return how === 'ours'
        ? { ruling: { rule, result: merged } }
        : cannot('the patch has no three-way form');
    }

    const { base, ours, theirs } = await versionsOf(repo, file);
    // After two renames, a side can itself be a merge that did not come out clean.
    if ([ours, theirs].some((side) => /^<{8,} /m.test(side.toString('latin1')))) {
      return cannot('it has conflicts within conflicts');
    }
    // Git leaves our side as it is where attributes say that the file is binary.
    const hasHunks =
      isTextConflict(file) &&
      merged?.id !== file.ours?.id &&
      !(await this.conversions.rulesAt({ tree, path: file.path })).filter;
    const versions = { base, ours, theirs };
    const text =
      hasHunks &&
      (how === 'lines'
        ? await mergeByLines(repo, versions)
        : (await mergeFile(repo, versions, { style: 'merge', size: 7, favor: how }))?.content);
    if (text) {
      const mode =
        (!file.base && how === 'theirs' ? file.theirs?.mode : mergedMode(file)) ?? modes.file;
      return {
        ruling: { rule, result: { mode, id: await repo.objects.write('blob', text) } },
      };
    }
    if (how === 'lines') {
      return cannot(
        hasHunks
          ? 'both sides changed one line, or added lines in one place'
          : 'it is no conflict between lines',
      );
    }
    return how === 'union'
      ? cannot('only text has a union')
      : { ruling: { rule, result: file[how] ?? null } };
  }

  /** `conflict` has the rule's own files, and `all` those of the step. */
  private async outcomesOf(
    rule: Rule,
    conflict: Conflict,
    all: readonly ConflictFile[],
  ): Promise<Map<string, Outcome>> {
    const { tree, files } = conflict;
    // The names in markers differ from one backend to the other.
    const unmarked = await editTree(
      this.repo,
      tree,
      new Map(all.filter((file) => isOpen(file) && !file.patch).map(({ path }) => [path, null])),
    );
    const inputs = digest(
      digestOfRules(this.setting.rules),
      unmarked,
      files.map((file) => [inputsOf(file), entryKey(file.ours)]),
    );
    const outcomes =
      this.done.get(inputs) ??
      (await this.fromLastBuild(rule, inputs, files)) ??
      (await this.anew(rule, inputs, conflict, all));
    this.done.set(inputs, outcomes);
    return outcomes;
  }

  private async fromLastBuild(
    rule: Rule,
    inputs: string,
    files: readonly ConflictFile[],
  ): Promise<Map<string, Outcome> | undefined> {
    const { repo, setting } = this;
    const last = setting.fresh ? undefined : await lastBuild(repo, setting.branch);
    const uses = (last?.results ?? [])
      .flatMap(({ rules = [] }) => rules)
      .filter((use) => use.inputs === inputs);
    const results = uses.flatMap((use) => [use, ...(use.others ?? [])]);
    // A record can come from a remote.
    const isUsable = await Promise.all(
      results.map(
        async ({ path, result }) =>
          isSafePath(path) && (!result || (await repo.objects.info(result.id))),
      ),
    );
    if (
      !files.every(({ path }) => uses.some((use) => use.path === path)) ||
      !isUsable.every(Boolean)
    ) {
      return undefined;
    }
    return new Map(
      uses.map(({ path, result, others }) => [path, { ruling: { rule, result, others, inputs } }]),
    );
  }

  private async anew(
    rule: Rule,
    inputs: string,
    conflict: Conflict,
    all: readonly ConflictFile[],
  ): Promise<Map<string, Outcome>> {
    const { repo, setting } = this;
    const { files } = conflict;
    const each = (outcome: (file: ConflictFile, index: number) => Outcome): Map<string, Outcome> =>
      new Map(files.map((file, index) => [file.path, outcome(file, index)]));
    if (setting.commands === 'leave') return new Map();
    if (setting.commands === 'assume') {
      return each((file) => ({ ruling: { rule, result: file.ours ?? null, isAssumed: true } }));
    }

    const made = await this.command.run(rule, conflict);
    if ('failure' in made) {
      return each(() => ({ ruleFailure: `${describeRule(rule)} ${made.failure}` }));
    }
    const changed = (await differingPaths(repo.git, conflict.tree, made.tree)).filter(
      (path) => !all.some((file) => file.path === path),
    );
    const matches = await this.matching(changed);
    const resultAt = async (path: string): Promise<{ path: string; result: Resolution }> => ({
      path,
      result: await resolutionIn(repo, made.tree, { path }),
    });
    const others = await Promise.all(
      changed.filter((path) => matches.get(path) === rule).map(resultAt),
    );
    const results = await Promise.all(files.map(({ path }) => resultAt(path)));
    return each((_, index) => ({
      ruling: {
        rule,
        result: results[index]?.result ?? null,
        others: index === 0 && others.length > 0 ? others : undefined,
        inputs,
      },
    }));
  }
}
