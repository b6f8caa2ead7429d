#!/usr/bin/env node
// Runs the bundled command with V8's code cache, which spares each of its many starts the compiling.
// The first start of a test script writes the cache, in that script's own folder.
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const filename = join(__dirname, '../dist/git-reintegrate.cjs');
const cache = process.env.TEST_CODE_CACHE;
const cachedData = cache && existsSync(cache) ? readFileSync(cache) : undefined;
const source = readFileSync(filename, 'utf8').replace(/^#!.*/, '');
const script = new Script(`(function (exports, require, module) {${source}\n})`, {
  filename,
  cachedData,
});
if (cache && !cachedData) {
  process.on('exit', () => {
    writeFileSync(`${cache}.${process.pid}`, script.createCachedData());
    renameSync(`${cache}.${process.pid}`, cache);
  });
}
script.runInThisContext()(exports, require, module);
