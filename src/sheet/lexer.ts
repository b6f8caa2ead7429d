// The tokens of one entry. Any text can be split into them: the grammar decides what is an error.
import moo from 'moo';

const tokens = moo.compile({
  // One token for the whole note, so that long notes cost the parser nothing.
  body: { match: /\n[^]*/, lineBreaks: true },
  space: /[ \t\u00a0]+/,
  escape: /\\[ \t\u00a0"\\]/,
  backslash: '\\',
  single: "'",
  double: '"',
  chars: /[^ \t\u00a0\n'"\\]+/,
});

/** Whether the rest of the line is text, `#` and all. */
export function takesText(keyword: string): boolean {
  return ['exec', 'commit', 'pause', '.'].includes(keyword);
}

/** The word after one of these is its value, even `#12`. */
const takesValue = /^(-[smX]|--(strategy|strategy-option|message))$/;

let queue: moo.Token[] = [];

/** moo, with the first word as a keyword that matches in any case, and a comment as one token. */
export const lexer = {
  reset(text: string): void {
    const [first, ...rest] = tokens.reset(text);
    const keyword = first && { ...first, type: 'keyword', text: first.text.toLowerCase() };
    queue = keyword
      ? [keyword, ...(takesText(keyword.text) ? rest : withComment(rest, keyword.text))].reverse()
      : [];
  },
  save: (): moo.LexerState => tokens.save(),
  has: (): boolean => true,
  formatError: (): string => '',
  next: (): moo.Token | undefined => queue.pop(),
};

/** A comment starts with an unquoted `#` where a further argument could start. */
function withComment(line: readonly moo.Token[], keyword: string): readonly moo.Token[] {
  let spaces = 0;
  let [word, previous, quote] = ['', '', ''];
  for (const [index, token] of line.entries()) {
    const { type = '', value } = token;
    if (!word && previous && value.startsWith('#') && !takesValue.test(previous)) {
      const end = line.at(-1)?.type === 'body' ? line.length - 1 : line.length;
      const text = line
        .slice(index, end)
        .map((each) => each.value)
        .join('');
      return [
        ...line.slice(0, index),
        { ...token, type: 'comment', value: text, text },
        ...line.slice(end),
      ];
    }
    const isEscaped = !quote && line[index - 1]?.type === 'backslash';
    if ((type === 'single' || type === 'double') && !isEscaped) {
      quote = quote === type ? '' : quote || type;
    }
    if (type !== 'space' || quote) word += value;
    // The command of a rule is text.
    else if (++spaces === 3 && keyword === 'resolve' && word === 'exec') break;
    else [word, previous] = ['', word];
  }
  return line;
}
