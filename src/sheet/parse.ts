// The one parser for sheets. It reports every bad line at once, and takes linear time.
import nearley from 'nearley';
import compiled from './grammar.generated.ts';
import { Fatal, fatal, type Problem } from '../problem.ts';
import { didYouMean } from '../wording.ts';
import { isComment, noteOf } from './note.ts';
import { sheetLine, type Entry, type Sheet } from './syntax.ts';

export const maxInstructions = 20_000;
const maxLineLength = 65_536;
const maxProblems = 20;

export interface Dialect {
  /** What starts a comment, besides `#`. */
  comment: string;
  /** How an instruction is written, for hints. */
  usage: (keyword: string) => string;
  isWorkspace?: boolean;
}

/** An instruction's line with the lines below it, not yet parsed. */
interface Block {
  line: number;
  head: string;
  body: string;
}

interface Token {
  type: string;
  value: string;
  col: number;
}

const grammar = nearley.Grammar.fromCompiled(compiled);

export const keywords = keywordsOf('instruction');
export const workspaceKeywords = keywordsOf('workspaceLine');

function keywordsOf(name: string): string[] {
  const rules = grammar.rules.filter((rule) => rule.name === name);
  return [...new Set(rules.map((rule) => (rule.symbols[0] as { literal: string }).literal))];
}

/** `text` is as `decodeText` returns it. */
export function parseSheet(name: string, text: string, dialect: Dialect): Sheet {
  const { preamble, blocks } = splitBlocks(name, text, dialect.comment);
  const entries: Entry[] = [];
  const problems: Problem[] = [];
  for (const block of blocks) {
    const parsed = parseBlock(name, block, dialect);
    if ('keyword' in parsed) entries.push(parsed);
    else if (problems.push(parsed) === maxProblems) break;
  }
  if (problems.length > 0) throw new Fatal(problems);
  return { name, preamble, entries };
}

function splitBlocks(
  name: string,
  text: string,
  comment: string,
): { preamble: string; blocks: Block[] } {
  const starts: { line: number; offset: number; head: string }[] = [];
  let offset = 0;
  for (const [index, head] of text.split('\n').entries()) {
    if (/^\S/.test(head) && !isComment(head, comment)) {
      starts.push({ line: index + 1, offset, head });
    }
    if (starts.length > maxInstructions) {
      throw fatal(
        `sheet '${name}' has more than 20,000 instructions`,
        'split it over several branches',
      );
    }
    offset += head.length + 1;
  }
  const blocks = starts.map(({ line, offset, head }, index) => ({
    line,
    head,
    body: text.slice(offset + head.length, starts[index + 1]?.offset),
  }));
  return { preamble: text.slice(0, starts[0]?.offset), blocks };
}

class QuietParser extends nearley.Parser {
  // nearley's own report lists every way to go on, which is slow and of no use to a user.
  reportError(): string {
    return '';
  }
}

function parseBlock(name: string, block: Block, dialect: Dialect): Entry | Problem {
  const { line, head, body } = block;
  if (head.length > maxLineLength) {
    const hints = ['long text belongs in the note: the indented lines below an instruction'];
    return { message: 'the line is longer than 64 KiB', at: sheetLine(name, line), hints };
  }
  const first = keywordIn(head);
  if (workspaceKeywords.includes(first) && !dialect.isWorkspace) {
    const hint =
      first === 'patch' ? "write 'series <rev>:<path>'" : 'give that file to --workspace';
    return {
      message: `only a workspace file can have '${first}'`,
      at: sheetLine(name, line),
      hints: [hint],
    };
  }
  const parser = new QuietParser(grammar);
  try {
    parser.feed(head + body);
  } catch (error) {
    return explain(name, block, (error as { token: Token }).token, dialect);
  }
  const { keyword, args, comment } = parser.results[0] as Pick<
    Entry,
    'keyword' | 'args' | 'comment'
  >;
  return { keyword, args, comment, note: noteOf(body, dialect.comment), line, head, body };
}

function keywordIn(head: string): string {
  return (head.split(/[\s'"\\]/, 1)[0] ?? '').toLowerCase();
}

function explain(name: string, block: Block, token: Token, dialect: Dialect): Problem {
  const { line, head } = block;
  const at = { ...sheetLine(name, line), text: head, column: token.col, length: 1 };
  if (/^(<{7}|\|{7}|={7}|>{7})/.test(head)) {
    return {
      message: 'a conflict marker is left',
      at,
      hints: ['keep the lines that should stay, and remove the markers'],
    };
  }
  if (token.type === 'keyword') {
    const known = [...keywords, ...(dialect.isWorkspace ? workspaceKeywords : [])];
    const guess = token.value.startsWith('.')
      ? ["to park an instruction, put '.' and a space before it"]
      : didYouMean(token.value.toLowerCase(), known);
    const fallback = [
      `the instructions are: ${known.join(' ')}`,
      'indent the line if it is a note',
    ];
    return {
      message: `unknown instruction '${token.value.slice(0, 60)}'`,
      at: { ...at, length: token.value.length },
      hints: guess.length > 0 ? guess : fallback,
    };
  }
  const keyword = keywordIn(head);
  const hints = [`write it as: ${dialect.usage(keyword)}`];
  if (token.type !== 'body') {
    const rest = head.slice(token.col - 1).trimStart();
    const span = { column: head.length - rest.length + 1, length: rest.length };

    return { message: `unexpected text after '${keyword}'`, at: { ...at, ...span }, hints };
  }
  if (head.length === keyword.length) {
    return { message: `'${keyword}' needs an argument`, at, hints };
  }
  if (!/['"\\]/.test(head)) return { message: `'${keyword}' needs another argument`, at, hints };
  return {
    message: 'the line ends inside a quote, or after a backslash',
    at,
    hints: ['close the quote, or write a quote that is part of a name as \\\' or \\"'],
  };
}
