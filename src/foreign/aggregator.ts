// git-aggregator's repos.yaml: an entry per repository, whose first merge is the base.
import type * as Yaml from 'yaml';
import { didYouMean } from '../wording.ts';
import type { ForeignFile, SheetDraft } from './draft.ts';

/** The lines from a key at the top to the next one. */
type Block = Readonly<{ key: string; start: number; end: number }>;

const remarks: Record<string, string> = {
  defaults: 'a shallow clone is deepened as far as the merges need',
  target: 'the branch has the name that you give it, and --push sends it to --remote',
  fetch_all: 'a commit is fetched by its id',
  shell_command_after: "if you trust it, write it as an 'exec' line; see integration.allowExec",
};
const maxAliases = 1000;

export async function readAggregator(file: ForeignFile, draft: SheetDraft): Promise<void> {
  const yaml = await import('yaml');
  const rows = file.text.split('\n');
  const blocks = blocksOf(rows);
  let parsed = parse(yaml, file.text);
  const key = draft.choose(
    parsed.errors.length > 0 ? blocks.map((block) => block.key) : entriesOf(yaml, parsed.document),
  );
  const own = blocks.find((block) => block.key === key) ?? { key, start: 1, end: rows.length + 1 };

  // One entry that is wrongly indented must not keep the others out.
  for (let error; (error = parsed.errors[0]); parsed = parse(yaml, rows.join('\n'))) {
    const { line, message } = error;
    const block = blocks.find(({ start, end }) => line >= start && line < end);
    if (!block || block === own || rows[block.start - 1] === '' || draft.warnings.length >= 10) {
      throw draft.error(
        line,
        `bad YAML: ${message}`,
        'correct it; the keys of one entry must be indented alike',
      );
    }
    draft.warn(line, `the entry '${block.key}' is not valid YAML, and is passed over: ${message}`);
    rows.fill('', block.start - 1, block.end - 1);
  }
  new EntryReader(yaml, file, draft, parsed).read(key, own);
}

interface Parsed {
  document: Yaml.Document.Parsed;
  errors: { line: number; message: string }[];
  lineAt: (offset: number) => number;
  text: string;
}

function parse(yaml: typeof Yaml, text: string): Parsed {
  const lineCounter = new yaml.LineCounter();
  // Under the failsafe schema 8.0 stays text.
  const document = yaml.parseDocument(text, {
    schema: 'failsafe',
    merge: true,
    lineCounter,
    prettyErrors: false,
    logLevel: 'silent',
  });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  return {
    document,
    lineAt,
    text,
    errors: document.errors.map(({ pos, message }) => ({ line: lineAt(pos[0]), message })),
  };
}

function entriesOf(yaml: typeof Yaml, { contents }: Yaml.Document.Parsed): string[] {
  return yaml.isMap(contents) ? contents.items.map(({ key }) => String(key)) : [];
}

function blocksOf(rows: readonly string[]): Block[] {
  const heads = rows.flatMap((row, index) => {
    const [, key] = /^["']?([^\s#"'{-].*?)["']?:(\s|$)/.exec(row) ?? [];
    return key === undefined ? [] : { key, start: index + 1 };
  });
  return heads.map((head, index) => ({ ...head, end: heads[index + 1]?.start ?? rows.length + 1 }));
}

class EntryReader {
  constructor(
    private readonly yaml: typeof Yaml,
    private readonly file: ForeignFile,
    private readonly draft: SheetDraft,
    private readonly parsed: Parsed,
  ) {}

  read(key: string, block: Block): void {
    const { draft } = this;
    const entry = this.valueOf(key, block);
    const lineOf = (...path: unknown[]): number => this.lineOf([key, ...path]) ?? block.start;
    const { remotes, merges, ...others } = entry;
    if (!isMapping(remotes) || !Array.isArray(merges)) {
      throw draft.error(
        block.start,
        `the entry '${key}' needs 'remotes', a mapping, and 'merges', a list`,
        'check how its lines are indented',
      );
    }
    for (const [index, merge] of (merges as unknown[]).entries()) {
      const line = lineOf('merges', index);
      const words = typeof merge === 'string' ? this.expand(merge, line).trim().split(/\s+/) : [];
      const { remote, ref, ...extra } = isMapping(merge)
        ? merge
        : { remote: words[0], ref: words.length === 2 ? words[1] : undefined };
      if (typeof remote !== 'string' || typeof ref !== 'string') {
        throw draft.error(
          line,
          "a merge is '<remote> <ref>', or a mapping with both",
          'correct that line',
        );
      }
      const expanded = (text: string): string =>
        isMapping(merge) ? this.expand(text, line) : text;
      const url = remotes[expanded(remote)];
      if (typeof url !== 'string') {
        throw draft.error(
          line,
          `the entry has no remote '${remote}'`,
          ...didYouMean(remote, Object.keys(remotes)),
          "add it to 'remotes'",
        );
      }
      for (const name of Object.keys(extra)) {
        draft.leave(lineOf('merges', index, name), name, remarks.defaults ?? '');
      }
      draft.addFrom(
        line,
        this.expand(url, lineOf('remotes', remote)).replace(/^git\+(?=ssh:|https:)/, ''),
        expanded(ref),
        index === 0,
      );
    }
    for (const [name, value] of Object.entries(others)) {
      draft.leave(
        lineOf(name),
        `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`,
        ...(Object.hasOwn(remarks, name) ? [remarks[name] ?? ''] : []),
      );
    }
    this.keepComments(block);
  }

  private valueOf(key: string, { start }: Block): Record<string, unknown> {
    const { yaml } = this;
    const { document } = this.parsed;
    let value: unknown;
    try {
      const node = document.get(key, true);
      value = yaml.isNode(node) ? node.toJS(document, { maxAliasCount: maxAliases }) : undefined;
    } catch (error) {
      throw this.draft.error(
        start,
        `cannot read the entry '${key}': ${error instanceof Error ? error.message : ''}`,
        'write it out, without aliases',
      );
    }
    if (isMapping(value)) return value;
    throw this.draft.error(
      start,
      `the entry '${key}' is not a mapping`,
      "it needs 'remotes' and 'merges'",
    );
  }

  private lineOf(path: readonly unknown[]): number | undefined {
    const { yaml, parsed } = this;
    const parent = parsed.document.getIn(path.slice(0, -1), true);
    const node = yaml.isMap(parent)
      ? parent.items.find((pair) => String(pair.key) === path.at(-1))?.key
      : parsed.document.getIn(path, true);
    return yaml.isNode(node) && node.range ? parsed.lineAt(node.range[0]) : undefined;
  }

  /** Those in the entry and right above it. At the entry's end, those in column zero are about the next. */
  private keepComments({ start, end }: Block): void {
    const { text, lineAt } = this.parsed;
    const rows = text.split('\n');
    let [first, last] = [start, end - 1];
    while (rows[first - 2]?.startsWith('#')) first--;
    while (last > start && /^(#|$)/.test(rows[last - 1] ?? '')) last--;
    let offset = 0;
    for (const token of new this.yaml.Lexer().lex(text)) {
      const line = lineAt(offset);
      const isThere = text.startsWith(token, offset);
      if (isThere && token.startsWith('#') && line >= first && line <= last) {
        this.draft.comment(line, token);
      }
      // The lexer also gives marks that are not in the text.
      if (isThere) offset += token.length;
    }
  }

  private expand(text: string, line: number): string {
    return text.replace(/\$(?:\$|(\w+)|\{(\w+)\})/g, (_, plain?: string, braced?: string) => {
      const name = plain ?? braced;
      const value = name === undefined ? '$' : this.file.env[name];
      if (typeof value === 'string' && value !== '') return value;
      throw this.draft.error(
        line,
        `the variable ${name ?? ''} is not set`,
        `set it for this command, as with: ${name ?? ''}=<value> git ...`,
      );
    });
  }
}

function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
