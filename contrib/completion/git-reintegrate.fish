# fish completion for "git reintegrate". fish's git completion finds it by this file's name.

function __git_reintegrate_revs
    git for-each-ref --format='%(refname:short)' refs/heads refs/remotes refs/tags 2>/dev/null
end

set -l offer complete -c git-reintegrate
$offer -f -a '(git reintegrate --list 2>/dev/null)'
$offer -f -n '__fish_contains_opt -s c create -s g generate' -a '(__git_reintegrate_revs)'
$offer -s c -l create -d 'Make a new branch and its sheet'
$offer -s g -l generate -d 'Write the sheet from history'
$offer -l file -r -F -d 'Replace the sheet with a file'
$offer -s a -l add -x -a '(__git_reintegrate_revs)' -d 'Append a topic'
$offer -l remove -x -a '(__git_reintegrate_revs)' -d 'Remove a topic'
$offer -s e -l edit -d 'Edit the sheet'
$offer -l cat -d 'Print the sheet'
$offer -s l -l list -d 'List the branches that have sheets'
$offer -s d -l delete -d 'Remove the sheet'
$offer -s r -l rebuild -d 'Replay the sheet'
$offer -l no-rebuild -d 'Do not rebuild after a change'
$offer -l apply -d 'Replay the sheet on the current branch'
$offer -l continue -d 'Go on after a stop'
$offer -l skip -d 'Go on without the stopped step'
$offer -l abort -d 'Give up the run'
$offer -s s -l status -d 'Show the state of each topic'
$offer -l autocontinue -d 'Go on when resolutions settle every conflict'
$offer -l no-autocontinue -d 'Stop at every conflict'
$offer -l prefix -x -d 'Put text before each topic'
$offer -l verify -d 'Run hooks'
$offer -l no-verify -d 'Run no hooks'
$offer -l format -x -a 'text json' -d 'Choose the output format'
$offer -s q -l quiet -d 'Print less'
$offer -s v -l verbose -d 'Explain more'
$offer -l color -f -a 'auto always never' -d 'Use colour'
$offer -l no-color -d 'Use no colour'
$offer -l version -d 'Print the version'
$offer -s h -l help -d 'Print the usage'
