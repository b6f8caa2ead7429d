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

/** moo, with the first word as a keyword that matches in any case. */
export const lexer = {
  reset: (text: string): void => void tokens.reset(text),
  save: (): moo.LexerState => tokens.save(),
  has: (): boolean => true,
  formatError: (): string => '',
  next(): moo.Token | undefined {
    const token = tokens.next();
    if (token?.offset !== 0) return token;
    return { ...token, type: 'keyword', text: token.text.toLowerCase() };
  },
};
