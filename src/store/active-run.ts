// Holds the state of the run in progress. It changes only by the transitions of model/run.ts and
// model/build.ts, and reaches the disk only through `save`.
import type { Repository } from '../git/repository.ts';
import type { Build } from '../model/build.ts';
import type { Run } from '../model/run.ts';
import { saveCheckpoint } from './checkpoint.ts';

export class ActiveRun {
  constructor(
    private readonly repo: Repository,
    private current: Run,
  ) {}

  get state(): Run {
    return this.current;
  }

  build(branch: string): Build {
    const build = this.current.builds.find((each) => each.branch === branch);
    if (!build) throw new Error(`the run does not build '${branch}'`);
    return build;
  }

  apply<Args extends unknown[]>(transition: (run: Run, ...args: Args) => Run, ...args: Args): this {
    this.current = transition(this.current, ...args);
    return this;
  }

  save(): void {
    saveCheckpoint(this.repo, this.current);
  }
}
