// Bundles the command: a small starter, the program, and the libraries that only some runs need.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { bundleOptions } from './bundle-options.js';

const command = 'dist/git-reintegrate.cjs';
const lateLibraries = [
  'execa',
  'simple-git',
  'yaml',
  'smol-toml',
  '@octokit/request',
  '@gitbeaker/core',
  '@gitbeaker/requester-utils',
  'gitea-js',
  'http-proxy-agent',
  'https-proxy-agent',
  'socks-proxy-agent',
];

/** Returns the files that went into it. */
export async function bundleCommand() {
  const parts = await Promise.all([
    bundle('main', { entryPoints: ['src/main.ts'], external: lateLibraries }),
    ...lateLibraries.map((name) =>
      bundle(name, { stdin: { contents: `export * from '${name}';`, resolveDir: '.' } }),
    ),
  ]);
  await build({
    ...bundleOptions,
    entryPoints: ['src/start.ts'],
    outfile: command,
    define: {
      bundles: JSON.stringify(Object.fromEntries(parts.map(({ name, file }) => [name, file]))),
      'import.meta.dirname': '__dirname',
    },
    banner: { js: '#!/usr/bin/env node' },
  });
  for (const { file, text } of parts) writeFileSync(`dist/${file}.cjs`, text);
  chmodSync(command, 0o755);
  try {
    execFileSync('sh', ['contrib/train-cache.sh', process.execPath], { stdio: 'ignore' });
  } catch {
    // Then the user's first runs fill the cache.
  }
  return parts.flatMap(({ inputs }) => inputs);
}

async function bundle(name, options) {
  const { metafile, outputFiles } = await build({
    ...bundleOptions,
    ...options,
    minify: true,
    metafile: true,
    write: false,
    supported: { 'dynamic-import': false },
    banner: { js: '(function (require, module, exports) {' },
    footer: { js: '})' },
  });
  // It is read as Latin-1, which is faster, so it must be ASCII.
  const text = outputFiles[0].text.replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const file = `${name.replace('@', '').replace('/', '-')}-${createHash('sha256').update(text).digest('hex').slice(0, 12)}`;
  return { name, file, text, inputs: Object.keys(metafile.inputs) };
}
