// The text of -h: one screen, grouped by task.
export const help = `usage: git reintegrate [<action>...] [<option>...] [<name> [<base>]]

Sheet    -c, --create  -g, --generate   start anew; or from a branch's history
         -a, --add=<rev>  --remove=<rev>  --prune  change the topics
         -e, --edit  --file=<path>  --cat  -l, --list  -d, --delete
Build    -r, --rebuild  --apply         replay the sheet; or on this branch
         --autocontinue                 go on when resolutions settle it all
         -n, --dry-run  --no-checkout   change nothing; or only the branch
         --fresh  --prefix=<text>  --no-verify  --no-rebuild
         --on-failure=stop|skip|hold  --test=<command>  --undo
Stop     --continue  --skip  --abort    after a conflict or a pause
Resolve  --learn  --forget=<topic>  --record-fixup=<topic>
Share    --fetch  --push  --remote=<name>
Inspect  -s, --status                   the state of each topic (the default)
         --exit-code  --log  --diff
Output   --format=text|json|markdown
         -q, --quiet  -v, --verbose  --color[=<when>]  --version  -h, --help

<name> defaults to the current branch. See 'man git-reintegrate'.
`;
