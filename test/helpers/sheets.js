import { decodeText } from '../../src/sheet/decode.ts';
import { parseSheet } from '../../src/sheet/parse.ts';

export function parse(content, comment = '#') {
  const { text } = decodeText(Buffer.from(content), "sheet 'pu'");
  return parseSheet('pu', text, { comment, usage: (keyword) => `${keyword} ...` });
}

/** What a sheet means, without its layout. */
export function meaning(sheet) {
  return sheet.entries.map(({ keyword, args, note }) => [
    keyword,
    args.map((word) => word.value),
    note,
  ]);
}
