// Git's paths and messages are bytes. Those that are not UTF-8 pass through our strings
// unchanged, each as a lone surrogate.
import { isUtf8 } from 'node:buffer';

export function toText(bytes: Buffer, start?: number, end?: number): string {
  const text = bytes.toString('utf8', start, end);
  if (!text.includes('\ufffd')) return text;
  // Each match is at most one character's worth of bytes.
  return bytes
    .toString('latin1', start, end)
    .replace(
      /[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf7][\x80-\xbf]{3}|[\x80-\xff]/g,
      (match) => {
        const sequence = Buffer.from(match, 'latin1');
        if (isUtf8(sequence)) return sequence.toString();
        return String.fromCharCode(...[...sequence].map((byte) => 0xdc00 + byte));
      },
    );
}

/** Reads the bytes that were not UTF-8 as Windows-1252. */
export function withWindows1252(text: string): string {
  const decoder = new TextDecoder('windows-1252');
  // Without `stream`, some Node releases take a short cut through Latin-1 and lose 0x80-0x9f.
  return text.replace(/[\udc80-\udcff]+/gu, (run) =>
    decoder.decode(toBytes(run), { stream: true }),
  );
}

export function toBytes(text: string | Buffer): Buffer {
  if (typeof text !== 'string') return text;
  if (text.isWellFormed()) return Buffer.from(text);
  const parts = text.split(/([\udc80-\udcff])/u);
  return Buffer.concat(
    parts.map((part, index) =>
      index % 2 === 1 ? Buffer.of(part.charCodeAt(0) - 0xdc00) : Buffer.from(part),
    ),
  );
}

/** The fields of `-z` output. */
export function splitNul(text: string): string[] {
  return text.split('\0').slice(0, -1);
}

export function joinNul(fields: readonly string[]): string {
  return fields.map((field) => `${field}\0`).join('');
}

/** By git's rule. */
export function isBinary(content: Buffer): boolean {
  return content.subarray(0, 8000).includes(0);
}
