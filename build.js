// Compiles the grammar, lists the instruction files and bundles everything into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const bundle = 'dist/git-reintegrate.cjs';

compileGrammar();
listInstructions();
const { metafile } = await build({
  entryPoints: ['src/main.ts'],
  outfile: bundle,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  minify: true,
  metafile: true,
  banner: { js: '#!/usr/bin/env node' },
  logLevel: 'warning',
});
chmodSync(bundle, 0o755);
collectLicences(Object.keys(metafile.inputs));

function compileGrammar() {
  const compiler = 'node_modules/nearley/bin/nearleyc.js';
  const code = execFileSync(process.execPath, [compiler, 'grammar/sheet.ne'], { encoding: 'utf8' });
  // nearleyc emits untyped rule bodies.
  writeFileSync('src/sheet/grammar.generated.ts', `// @ts-nocheck\n${code}`);
}

function listInstructions() {
  const lines = readdirSync('src/replay/instructions')
    .sort()
    .map((file) => `export * from '../instructions/${file}';\n`);
  writeFileSync('src/replay/plan/instructions.generated.ts', lines.join(''));
}

function collectLicences(inputs) {
  const folders = inputs.flatMap(
    (input) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
  writeFileSync('dist/THIRD-PARTY-LICENSES', notices.join('\n\n'));
}
