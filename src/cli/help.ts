// The text of -h: one screen of 80 by 24, grouped by task.
export const help = `usage: git reintegrate [<action>...] [<option>...] [<name> [<base>]]

Start     -c, --create  -g, --generate    a new branch; or a sheet from history
Change    -a, --add=<rev>  --remove=<rev>  --prune  -e, --edit  --file=<path>
          -d, --delete
Build     -r, --rebuild [--all]           replay the sheet; or every sheet
          --apply [--onto=<branch>]       add its steps to another branch
          --autocontinue                  go on when resolutions settle it all
          --on-failure=stop|skip|hold     for a topic that conflicts or fails
          --test=<command>                must pass before the branch moves
          -n, --dry-run  --no-checkout  --fresh  --no-verify  --no-rebuild
          --prefix=<text>  --undo
At a stop --continue  --skip  --abort
Resolve   --learn  --record-fixup=<topic>  --forget=<topic>
Inspect   -s, --status [--all] [--exit-code]     the default action
          --cat  -l, --list  --log  --diff  --graph
Share     --fetch  --push  --remote=<name>
          --export=<dir>  --linearize=<branch>
Output    --format=text|json|markdown|dot|mermaid  --color[=<when>]
          -q, --quiet  -v, --verbose  --version  -h, --help

<name> defaults to the current branch. See 'man git-reintegrate'.
`;
