// Colour, decided as git decides it.
import picocolors from 'picocolors';
import type { Connection } from '../../library/connection.ts';
import type { Terminal } from './terminal.ts';

type Configured = Pick<Connection, 'setting' | 'color'>;
type Paint = (text: string) => string;

export type Palette = Record<
  'merged' | 'uptodate' | 'changed' | 'good' | 'warn' | 'bad' | 'dim' | 'bold',
  Paint
>;

export type Palettes = Readonly<Record<'out' | 'err', Palette>>;

export function basicPalette(enabled: boolean): Palette {
  const { green, yellow, red, blue, dim, bold } = picocolors.createColors(enabled);
  return {
    merged: blue,
    uptodate: green,
    changed: red,
    good: green,
    warn: yellow,
    bad: red,
    dim,
    bold,
  };
}

/** `asked` is the value of --color. */
export async function choosePalettes(
  asked: string | undefined,
  connection: Configured,
  { outIsTerminal, errIsTerminal, isPaged }: Terminal,
): Promise<Palettes> {
  return {
    out: await choosePalette(asked, connection, outIsTerminal || isPaged),
    err: errIsTerminal ? await choosePalette(asked, connection, true) : basicPalette(false),
  };
}

async function choosePalette(
  asked: string | undefined,
  connection: Configured,
  isTerminal: boolean,
): Promise<Palette> {
  const enabled = wantsColor(asked, connection, isTerminal);
  const palette = basicPalette(enabled);
  for (const slot of ['merged', 'uptodate', 'changed'] as const) {
    const key = `color.integration.${slot}`;
    if (!enabled || connection.setting(key) === undefined) continue;
    const escape = await connection.color(key);
    palette[slot] = (text) => (escape === '' ? text : `${escape}${text}\x1b[m`);
  }
  return palette;
}

function wantsColor(
  asked: string | undefined,
  connection: Configured,
  isTerminal: boolean,
): boolean {
  if (asked === undefined && process.env.NO_COLOR) return false;
  const when = (
    asked ??
    connection.setting('color.status') ??
    connection.setting('color.ui') ??
    'auto'
  ).toLowerCase();
  if (when === 'always') return true;
  return !/^(never|false|no|off|0|)$/.test(when) && isTerminal && process.env.TERM !== 'dumb';
}
