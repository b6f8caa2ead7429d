// One long-lived shell, which starts git several times faster than Node does.
import { spawn } from 'node:child_process';

const end = '\0end ';

export const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;

export class Shell {
  constructor(env) {
    this.child = spawn('sh', [], { env, stdio: ['pipe', 'pipe', 'inherit'] });
    this.child.stdout.setEncoding('utf8');
  }

  /** Runs the script in `folder`, with `sh -e`. One at a time. */
  attempt(folder, script) {
    return new Promise((resolve) => {
      let output = '';
      const listen = (chunk) => {
        const [text, code] = (output += chunk).split(end);
        if (!code?.endsWith('\n')) return;
        this.child.stdout.off('data', listen);
        resolve({ code: Number(code), text: text.trimEnd() });
      };
      this.child.stdout.on('data', listen);
      this.child.stdin.write(
        `(set -e; cd ${quote(folder)}\n${script}\n) 2>&1 </dev/null; printf '\\000end %s\\n' $?\n`,
      );
    });
  }

  async run(folder, script) {
    const { code, text } = await this.attempt(folder, script);
    if (code !== 0) throw new Error(`in ${folder}: ${script}\nexit ${code}: ${text}`);
    return text;
  }

  close() {
    this.child.stdin.end();
  }
}
