// Builds the library with one of the faults in it.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export function sourceWith({ file, edits }) {
  const path = fileURLToPath(new URL(`../../src/${file}`, import.meta.url));
  let contents = readFileSync(path, 'utf8');
  for (const [sound, faulty] of edits) {
    if (contents.split(sound).length !== 2) {
      throw new Error(`${file} must hold this once: ${sound}`);
    }
    contents = contents.replace(sound, () => faulty);
  }
  return { path, contents };
}

export async function libraryWith(fault, outfile) {
  const [{ build }, { libraryOptions }] = await Promise.all([
    import('esbuild'),
    import('../../contrib/bundle-options.js'),
  ]);
  const { path, contents } = sourceWith(fault);
  const setup = (bundler) =>
    bundler.onLoad({ filter: /\.ts$/ }, (args) =>
      args.path === path ? { contents, loader: 'ts' } : undefined,
    );
  await build({ ...libraryOptions, outfile, plugins: [{ name: 'fault', setup }] });
  return import(outfile);
}
