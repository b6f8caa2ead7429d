// usage: node cut-output.cjs <piece> <file> <program> <argument>...
// Runs a program, and ends its output in the middle of that piece, as if all were well. The output
// of a git that answers requests has a piece for each read; any other has one. It writes to <file>
// how many pieces there were.
const { spawn } = require('node:child_process');
const { writeFileSync, writeSync } = require('node:fs');

const [piece, file, program, ...args] = process.argv.slice(2);
const child = spawn(program, args, { stdio: ['inherit', 'pipe', 'inherit'] });
const held = [];
let count = 0;

function pass(bytes, code) {
  writeFileSync(file, String(++count));
  let end = bytes.length;
  // No reader can tell output that is cut between two records from a shorter one.
  if (count === Number(piece)) for (end >>= 1; end > 1 && [0, 10].includes(bytes[end - 1]); end--);
  for (let at = 0; at < end;) at += writeSync(1, bytes, at, end - at);
  if (count !== Number(piece)) return;
  child.kill();
  process.exit(code);
}

child.stdout.on('data', (chunk) => (process.env.GIT_FLUSH ? pass(chunk, 0) : held.push(chunk)));
child.on('close', (code) => {
  if (Buffer.concat(held).length > 1) pass(Buffer.concat(held), code);
  process.exit(code);
});
