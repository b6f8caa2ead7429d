// git-aggregator's repos.yaml as data: an entry per repository, whose first merge is the base.
import type * as Yaml from 'yaml';
import { Fatal, type Problem } from '../problem.ts';
import { didYouMean } from '../wording.ts';
import type { ForeignFile } from './draft.ts';

type File = Pick<ForeignFile, 'source' | 'text' | 'env'>;
/** The lines from a key at the top to the next one. */
type Block = Readonly<{ key: string; start: number; end: number }>;
export type OtherKey = Readonly<{ line: number; name: string; value: unknown }>;

export interface AggregatorEntry {
  readonly line: number;
  readonly merges: readonly Readonly<{
    line: number;
    url: string;
    ref: string;
    others: readonly OtherKey[];
  }>[];
  /** All but `remotes` and `merges`. */
  readonly others: readonly OtherKey[];
  /** Where a remote is, for a line that names it. */
  readonly urlOf: (remote: string, line: number) => string;
}

const maxAliases = 1000;
const maxBroken = 20;

export class AggregatorFile {
  /** The entries that are not valid YAML. One that is wrongly indented must not keep the others out. */
  readonly broken = new Map<string, Problem>();
  private readonly blocks: Block[];
  private readonly lines: Yaml.LineCounter;
  private readonly document: Yaml.Document.Parsed;

  static async read(file: File): Promise<AggregatorFile> {
    return new AggregatorFile(await import('yaml'), file);
  }

  private constructor(
    private readonly yaml: typeof Yaml,
    private readonly file: File,
  ) {
    const rows = file.text.split('\n');
    this.blocks = blocksOf(rows);
    for (;;) {
      this.lines = new yaml.LineCounter();
      // Under the failsafe schema 8.0 stays text. As in PyYAML, the last of a repeated key counts.
      this.document = yaml.parseDocument(rows.join('\n'), {
        schema: 'failsafe',
        merge: true,
        uniqueKeys: false,
        lineCounter: this.lines,
        prettyErrors: false,
        logLevel: 'silent',
      });
      const [error] = this.document.errors;
      if (!error) return;
      const { line } = this.lines.linePos(error.pos[0]);
      const hint = 'correct it; the keys of one entry must be indented alike';
      const problem = this.problem(line, `bad YAML: ${error.message}`, hint);
      const block = this.blocks.find(({ start, end }) => line >= start && line < end);
      if (!block || rows[block.start - 1] === '' || this.broken.size >= maxBroken) {
        throw new Fatal(problem);
      }
      this.broken.set(block.key, problem);
      rows.fill('', block.start - 1, block.end - 1);
    }
  }

  get keys(): string[] {
    const { contents } = this.document;
    const whole = this.yaml.isMap(contents) ? contents.items.map(({ key }) => String(key)) : [];
    return [...new Set([...whole, ...this.broken.keys()])].sort(
      (one, other) => this.lineOf([one]) - this.lineOf([other]),
    );
  }

  entry(key: string): AggregatorEntry {
    const lineOf = (...path: unknown[]): number => this.lineOf([key, ...path]);
    const othersIn = (rest: object, ...path: unknown[]): OtherKey[] =>
      Object.entries(rest).map(([name, value]: [string, unknown]) => ({
        line: lineOf(...path, name),
        name,
        value,
      }));
    const { remotes, merges, ...others } = this.valueOf(key);
    if (!isMapping(remotes) || !Array.isArray(merges)) {
      throw this.error(
        lineOf(),
        `the entry '${key}' needs 'remotes', a mapping, and 'merges', a list`,
        'check how its lines are indented',
      );
    }
    const urlOf = (remote: string, line: number): string => {
      const url = Object.hasOwn(remotes, remote) ? remotes[remote] : undefined;
      if (typeof url === 'string') {
        return this.expand(url, lineOf('remotes', remote)).replace(/^git\+(?=ssh:|https:)/, '');
      }
      throw this.error(
        line,
        `the entry has no remote '${remote}'`,
        ...didYouMean(remote, Object.keys(remotes)),
        "add it to 'remotes'",
      );
    };
    const read = (merge: unknown, index: number): AggregatorEntry['merges'][number] => {
      const line = lineOf('merges', index);
      const words = typeof merge === 'string' ? this.expand(merge, line).trim().split(/\s+/) : [];
      const { remote, ref, ...extra } = isMapping(merge)
        ? merge
        : { remote: words[0], ref: words.length === 2 ? words[1] : undefined };
      if (typeof remote !== 'string' || typeof ref !== 'string') {
        const message = "a merge is '<remote> <ref>', or a mapping with both";
        throw this.error(line, message, 'correct that line');
      }
      const expanded = (text: string): string =>
        isMapping(merge) ? this.expand(text, line) : text;
      const url = urlOf(expanded(remote), line);
      return { line, url, ref: expanded(ref), others: othersIn(extra, 'merges', index) };
    };
    return { line: lineOf(), merges: merges.map(read), others: othersIn(others), urlOf };
  }

  /** Those in the entry and right above it. At the entry's end, those in column zero are about the next. */
  comments(key: string): { line: number; text: string }[] {
    const { text } = this.file;
    const rows = text.split('\n');
    const block = this.blocks.findLast((each) => each.key === key);
    const { start = 1, end = rows.length + 1 } = block ?? {};
    let [first, last] = [start, end - 1];
    while (rows[first - 2]?.startsWith('#')) first--;
    while (last > start && /^(#|$)/.test(rows[last - 1] ?? '')) last--;
    const own = rows.slice(first - 1, last).join('\n');
    const found = [];
    let [offset, line] = [0, first];
    for (const token of new this.yaml.Lexer().lex(own)) {
      // The lexer also gives marks that are not in the text.
      if (!own.startsWith(token, offset)) continue;
      if (token.startsWith('#')) found.push({ line, text: token });
      offset += token.length;
      line += token.split('\n').length - 1;
    }
    return found;
  }

  expand(text: string, line: number): string {
    return text.replace(/\$(?:\$|(\w+)|\{(\w+)\})/g, (_, plain?: string, braced?: string) => {
      const name = plain ?? braced;
      const value = name === undefined ? '$' : this.file.env[name];
      if (typeof value === 'string' && value !== '') return value;
      throw this.error(
        line,
        `the variable ${name ?? ''} is not set`,
        `set it for this command, as with: ${name ?? ''}=<value> git ...`,
      );
    });
  }

  /** That of the last part of the path that is written out. */
  lineOf(path: readonly unknown[]): number {
    const { yaml } = this;
    let line = this.blocks.findLast(({ key }) => key === path[0])?.start ?? 1;
    let node: unknown = this.document.contents;
    for (const part of path) {
      const pair = yaml.isMap(node) ? this.pairAt(node, part) : undefined;
      node = yaml.isSeq(node) ? node.items[Number(part)] : pair?.value;
      const start = pair?.key ?? node;
      if (yaml.isNode(start) && start.range) ({ line } = this.lines.linePos(start.range[0]));
    }
    return line;
  }

  error(line: number, message: string, ...hints: string[]): Fatal {
    return new Fatal(this.problem(line, message, ...hints));
  }

  private problem(line: number, message: string, ...hints: string[]): Problem {
    return { message, at: { source: this.file.source, line }, hints };
  }

  private pairAt(map: Yaml.YAMLMap, name: unknown): Yaml.Pair | undefined {
    return map.items.findLast(({ key }) => String(key) === name);
  }

  private valueOf(key: string): Record<string, unknown> {
    const { yaml, document } = this;
    const broken = this.broken.get(key);
    if (broken) throw new Fatal(broken);
    let value: unknown;
    try {
      const node = yaml.isMap(document.contents) && this.pairAt(document.contents, key)?.value;
      value = yaml.isNode(node) ? node.toJS(document, { maxAliasCount: maxAliases }) : undefined;
    } catch (error) {
      throw this.error(
        this.lineOf([key]),
        `cannot read the entry '${key}': ${error instanceof Error ? error.message : ''}`,
        'write it out, without aliases',
      );
    }
    if (isMapping(value)) return value;
    const message = `the entry '${key}' is not a mapping`;
    throw this.error(this.lineOf([key]), message, "it needs 'remotes' and 'merges'");
  }
}

export function isAggregatorFile(text: string): boolean {
  return /(^[ \t]+|[{,][ \t]*)["']?(merges|remotes)["']?[ \t]*:/im.test(text);
}

function blocksOf(rows: readonly string[]): Block[] {
  const heads = rows.flatMap((row, index) => {
    const [, key] = /^["']?([^\s#"'{-].*?)["']?:(\s|$)/.exec(row) ?? [];
    return key === undefined ? [] : { key, start: index + 1 };
  });
  return heads.map((head, index) => ({ ...head, end: heads[index + 1]?.start ?? rows.length + 1 }));
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
