// The repository that the user ran us in: its paths, configuration and objects.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { allEnded, Fatal, fatal } from '../problem.ts';
import { type Sharing, sharingFrom } from '../system/folders.ts';
import type { Environment } from '../system/place.ts';
import { Scratch } from '../system/scratch.ts';
import { lines } from '../wording.ts';
import { Config } from './config.ts';
import { LooseObjects } from './loose-object.ts';
import { Objects } from './objects.ts';
import { Git } from './process.ts';
import { gitVersion } from './version.ts';

export interface Repository {
  /** Runs at the top of the work tree, or in the git dir if there is none. */
  git: Git;
  config: Config;
  objects: Objects;
  scratch: Scratch;
  gitDir: string;
  commonDir: string;
  /** In the work tree as it is checked out now, if core.hooksPath is relative. */
  hooksDir: string;
  sharing: Sharing;
  /** Holds the checkpoint, the lock and scratch files of this work tree. */
  stateDir: string;
  /** Undefined in a bare repository, and inside the git dir. */
  workTree: string | undefined;
  /** Where the user stands. */
  startDir: string;
  shallow: boolean;
  /** The length of an object id in hex digits. */
  idLength: number;
  /** Where a source really is, if its sheet cannot say: with its login, or as an absolute path. */
  places?: ReadonlyMap<string, string>;
}

const pathVariables = [
  'GIT_DIR',
  'GIT_WORK_TREE',
  'GIT_INDEX_FILE',
  'GIT_OBJECT_DIRECTORY',
  'GIT_COMMON_DIR',
  'TMPDIR',
];
const pathspecModes = ['LITERAL', 'GLOB', 'NOGLOB', 'ICASE'].map((mode) => `GIT_${mode}_PATHSPECS`);

// Maintenance can race with a build for rerere's lock, so it waits until the end.
const noMaintenance = ['gc.auto=0', 'maintenance.auto=false'];

export async function openRepository(
  startDir: string,
  signal: AbortSignal,
  environment: Environment = process.env,
): Promise<Repository> {
  const env = { ...environment };
  // Our children run in other folders, where a relative path would mean something else.
  for (const name of pathVariables) env[name] &&= resolve(startDir, env[name]);
  for (const name of pathspecModes) env[name] = undefined;

  const here = new Git({ cwd: startDir, env, config: [], signal });
  const [layout, config] = await allEnded([readLayout(here), Config.read(here)]);
  if (env.GIT_DIR) env.GIT_WORK_TREE = layout.workTree;
  // `merge-tree --stdin` reads none of the core settings.
  if (config.flag('core.usereplacerefs') === false) env.GIT_NO_REPLACE_OBJECTS = '1';
  const git = new Git({
    cwd: layout.workTree ?? layout.gitDir,
    env,
    config: [...noMaintenance, 'submodule.recurse=false'],
    signal,
  });
  const stateDir = join(layout.gitDir, 'reintegrate');
  const sharing = sharingFrom(config.get('core.sharedrepository'));
  const scratch = new Scratch(stateDir, sharing);
  return {
    ...layout,
    git,
    config,
    scratch,
    sharing,
    stateDir,
    startDir,
    objects: new Objects(
      git,
      scratch,
      LooseObjects.open(
        config,
        env.GIT_OBJECT_DIRECTORY || join(layout.commonDir, 'objects'),
        layout.idLength === 40 ? 'sha1' : 'sha256',
      ),
    ),
  };
}

export async function closeRepository(repo: Repository): Promise<void> {
  await repo.objects.close();
  repo.scratch.clear();
}

/** Git for fetching and pushing, which go into submodules if the user has asked for that. */
export function forTransport({ git }: Repository): Git {
  return new Git({ ...git.place, config: noMaintenance });
}

/** What `git merge` and `git fetch` end with. Returns what it printed; its failure is not ours. */
export async function runMaintenance({ git, config }: Repository): Promise<string[]> {
  if (config.flag('maintenance.auto') === false) return [];
  // Before 2.47 it is `git gc` that goes into the background.
  const detaches =
    (config.flag('maintenance.autodetach') ?? config.flag('gc.autodetach') ?? true) &&
    (await gitVersion(git)) >= 247;
  const args = ['maintenance', 'run', '--auto', '--quiet', ...(detaches ? ['--detach'] : [])];
  return lines((await new Git({ ...git.place, config: [] }).run(args, { expect: 'any' })).stderr);
}

/** Git for commands that change files. Git never removes the folder that it runs in. */
export function fromStartDir(repo: Repository): Git {
  return existsSync(repo.startDir) ? repo.git.with({ cwd: repo.startDir }) : repo.git;
}

type Layout = Pick<
  Repository,
  'gitDir' | 'commonDir' | 'hooksDir' | 'workTree' | 'shallow' | 'idLength'
>;

async function readLayout(git: Git): Promise<Layout> {
  const questions = ['--show-object-format', '--is-shallow-repository', '--path-format=absolute'];
  const paths = ['--git-dir', '--git-common-dir', '--git-path', 'hooks', '--show-toplevel'];
  // The last question fails where there is no work tree, after the others were answered.
  const { stdout, stderr } = await git.run(['rev-parse', ...questions, ...paths], { doubt: [128] });
  const [format, shallow, gitDir, commonDir, hooksDir, top, extra] = lines(stdout);
  if (gitDir === undefined || commonDir === undefined || hooksDir === undefined) {
    const hints = ['run this inside the repository that holds your branches'];
    throw new Fatal({
      message: 'not a git repository that git can open',
      details: lines(stderr),
      hints,
    });
  }
  if (extra !== undefined) {
    throw fatal('the path of this repository holds a line break', 'move it, or rename the folder');
  }
  return {
    gitDir,
    commonDir,
    hooksDir,
    // A server-side hook runs with GIT_DIR=. and no real work tree.
    workTree: top === gitDir ? undefined : top,
    shallow: shallow === 'true',
    idLength: format === 'sha256' ? 64 : 40,
  };
}
