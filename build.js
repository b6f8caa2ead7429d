// Compiles the grammar, bundles the command and the library into dist/, and writes the completions.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { tsImport } from 'tsx/esm/api';
import ts from 'typescript';
import { bundleCommand } from './contrib/bundle-command.js';
import { libraryOptions } from './contrib/bundle-options.js';

compileGrammar();
rmSync('dist', { recursive: true, force: true });
const inputs = await bundleCommand();
await build({ ...libraryOptions, outfile: 'dist/index.js' });
writeTypes();
collectLicences(inputs);
await writeCompletions();

function compileGrammar() {
  const compiler = 'node_modules/nearley/bin/nearleyc.js';
  const code = execFileSync(process.execPath, [compiler, 'grammar/sheet.ne'], { encoding: 'utf8' });
  // nearleyc emits untyped rule bodies.
  writeFileSync('src/sheet/grammar.generated.ts', `// @ts-nocheck\n${code}`);
}

/** The declarations of index.ts, and of the files that those mention. */
function writeTypes() {
  const files = new Set(['index.ts']);
  for (const file of files) {
    const { outputText, diagnostics } = ts.transpileDeclaration(
      readFileSync(join('src', file), 'utf8'),
      { fileName: file },
    );
    if (diagnostics.length > 0) throw new Error(`${file}: ${diagnostics[0].messageText}`);
    const text = outputText.replace(/from '(\..*)\.ts'/g, (_, path) => {
      files.add(join(dirname(file), `${path}.ts`));
      return `from '${path}.js'`;
    });
    const target = join('dist/types', file.replace(/\.ts$/, '.d.ts'));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, text);
  }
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

async function writeCompletions() {
  const { completionScripts } = await tsImport('./src/cli/completions.ts', import.meta.url);
  mkdirSync('contrib/completion', { recursive: true });
  for (const [file, text] of Object.entries(completionScripts)) {
    writeFileSync(`contrib/completion/${file}`, text);
  }
}
