// Git's paths and messages are bytes. Those that are not UTF-8 pass through our strings
// unchanged, each as a lone surrogate.
import { isUtf8 } from 'node:buffer';

export function toText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const size = [1, 2, 3, 4].find((length) => isUtf8(bytes.subarray(at, at + length)));
    text += size
      ? bytes.toString('utf8', at, at + size)
      : String.fromCharCode(0xdc00 + bytes.readUInt8(at));
    at += size ?? 1;
  }
  return text;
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
