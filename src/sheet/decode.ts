// Turns bytes, as editors and other systems save them, into text with LF line ends.
import { isUtf8 } from 'node:buffer';
import { toText, withWindows1252 } from '../bytes.ts';
import { fatal, type Problem } from '../problem.ts';

export const maxBytes = 8 * 1024 * 1024;

export interface Decoded {
  text: string;
  warnings: Problem[];
}

/** `source` names the text in messages, as in "sheet 'pu'". */
export function decodeText(bytes: Buffer, source: string): Decoded {
  if (bytes.length > maxBytes) {
    throw fatal(`${source} is larger than 8 MiB`, 'check that this is the file that you meant');
  }
  const { text, warnings } = toUnicode(bytes, source);
  if (text.includes('\0')) {
    throw fatal(`${source} is not text: it holds NUL bytes`, 'save it as UTF-8');
  }
  return { text: tidyLines(text), warnings };
}

function toUnicode(bytes: Buffer, source: string): Decoded {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') {
    if (bytes.length % 2 !== 0) {
      throw fatal(`${source} starts as UTF-16 but is cut short`, 'save it as UTF-8');
    }
    const little = mark === 'fffe' ? bytes : Buffer.from(bytes).swap16();
    return { text: little.toString('utf16le').toWellFormed(), warnings: [] };
  }
  if (isUtf8(bytes)) return { text: bytes.toString(), warnings: [] };
  const message = `${source} has bytes that are not UTF-8; reading them as Windows-1252`;
  return { text: withWindows1252(toText(bytes)), warnings: [{ message }] };
}

function tidyLines(text: string): string {
  // Byte-order marks also turn up at the start of a line, where two files were joined.
  const tidy = text
    .split(/\r\r?\n|[\r\n]/)
    .map((line) => line.replace(/^\ufeff+/, '').trimEnd())
    .join('\n');
  return tidy === '' || tidy.endsWith('\n') ? tidy : `${tidy}\n`;
}
