// Preloaded into the product. Makes its Nth state write fail, or kills it before or after that write.
const fs = require('node:fs');

// A cache that cannot be written only costs time, so it does not count.
const [action, wanted] = (process.env.STATE_WRITE_FAULT ?? 'count 0').split(' ');
let seen = 0;

for (const name of ['renameSync', 'rmSync']) {
  const original = fs[name];
  fs[name] = (...args) => {
    const path = String(args[name === 'renameSync' ? 1 : 0]);
    const isState =
      /\/reintegrate(-local)?\/|\/\.git$|\/w\.(lock|resolutions)/.test(path) &&
      !/\/scratch\.|\/cache\//.test(path);
    const hit = isState && ++seen === Number(wanted);
    if (hit && action === 'fail') {
      throw Object.assign(new Error('ENOSPC: no space left on device'), {
        code: 'ENOSPC',
        syscall: 'write',
      });
    }
    if (hit && action === 'before') process.kill(process.pid, 'SIGKILL');
    original(...args);
    if (hit) process.kill(process.pid, 'SIGKILL');
  };
}

process.on('exit', () => fs.writeFileSync(`${process.env.HOME}/state-writes`, String(seen)));
