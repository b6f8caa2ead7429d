import test from 'ava';
import { decodeText } from '../../src/sheet/decode.ts';
import { printSheet } from '../../src/sheet/print.ts';
import { parse } from '../helpers/sheets.js';

const clean = 'base master\nmerge a --log\n\n  café “quoted”\n';
const utf16 = Buffer.from(`\ufeff${clean.replaceAll('\n', '\r\n')}`, 'utf16le');

const savedAs = {
  CRLF: clean.replaceAll('\n', '\r\n'),
  'lone CR': clean.replaceAll('\n', '\r'),
  'a UTF-8 byte-order mark': `\ufeff${clean}`,
  'UTF-16LE': utf16,
  'UTF-16BE': Buffer.from(utf16).swap16(),
  tabs: clean.replace('merge a ', 'merge\ta\t'),
  'no-break spaces': clean.replace('merge a', 'merge\u00a0a'),
  'trailing spaces': clean.replaceAll('\n', ' \t\n'),
  'no final newline': clean.trimEnd(),
  capitals: clean.replace('base', 'BASE').replace('merge', 'Merge'),
};

for (const [form, content] of Object.entries(savedAs)) {
  test(`a sheet with ${form} reads as the clean one`, (t) => {
    t.is(printSheet(parse(content)), clean);
  });
}

test('bytes that are not UTF-8 are Windows-1252, with a warning', (t) => {
  const { text, warnings } = decodeText(Buffer.from('caf\xe9 \x93x\x94 \x80\n', 'latin1'), 'it');
  t.is(text, 'café “x” €\n');
  t.regex(warnings[0].message, /Windows-1252/);
});

test('one stray byte does not spoil the UTF-8 around it', (t) => {
  t.is(decodeText(Buffer.concat([Buffer.from('é '), Buffer.of(0xe9)]), 'it').text, 'é é\n');
});

test('binary data and cut UTF-16 are refused', (t) => {
  t.throws(() => parse('a\0b'), { message: /not text/ });
  t.throws(() => parse(utf16.subarray(0, -1)), { message: /cut short/ });
});
