#!/bin/sh
# Makes a sample repository and takes the real command through a rebuild, a conflict,
# --continue, --status and the page, which it leaves at $1. Your own git configuration is neither read nor changed.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
sample=$(mktemp -d "${TMPDIR:-/tmp}/reintegrate-demo.XXXXXX")
page=${1-${TMPDIR:-/tmp}/reintegrate-demo.$$.html}
exec 3>"$page"
trap 'rm -rf "$sample"' EXIT
mkdir "$sample/bin"
ln -s "$project/dist/git-reintegrate.cjs" "$sample/bin/git-reintegrate"
# shellcheck disable=SC2046 # a list of names
unset $(git rev-parse --local-env-vars)
export PATH="$sample/bin:$PATH" GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1

# show <expected exit code> <command line>
show() {
	printf '\n$ %s\n' "$2"
	code=0
	sh -c "$2" 2>&1 || code=$?
	test "$code" = "$1" || {
		echo "fatal: the demo expected exit code $1, not $code" >&2
		exit 1
	}
}

# topic <branch> <file> <content> <subject>
topic() {
	git switch -q "$1" 2>/dev/null || git switch -q -c "$1" master
	echo "$3" >"$2"
	git add "$2"
	git commit -q -m "$4"
	git switch -q -
}

git init -q -b master "$sample/repo"
cd "$sample/repo"
git config user.name Demo
git config user.email demo@example.com
echo 'timeout = 10' >settings.ini
git add settings.ini
git commit -q -m 'Add the settings'
topic fix-parser parser.c '/* handles CRLF */' 'parser: accept CRLF'
topic slow-links settings.ini 'timeout = 30' 'Wait longer on slow links'
topic timeout-unit settings.ini 'timeout = 10s' 'Give the timeout a unit'

echo '# Three topics; the last two change the same line.'
show 0 'git reintegrate --create pu --add fix-parser --add slow-links --add timeout-unit'
show 1 'git reintegrate --rebuild'
show 0 "echo 'timeout = 30s' >settings.ini && git add settings.ini"
show 0 'git reintegrate --continue'

printf '\n# The next day, fix-parser has a new commit.\n'
topic fix-parser parser.c '/* handles CRLF and CR */' 'parser: accept a lone CR'
show 0 'git reintegrate --status --short'

printf '\n# The conflict is remembered, so this rebuild needs no help.\n'
show 0 'git reintegrate --rebuild --autocontinue'

printf '\n# Then a topic comes that conflicts with another.\n'
topic strict-parser parser.c '/* refuses CR */' 'parser: refuse a stray CR'
show 0 'git reintegrate --add strict-parser --conflicts'

printf '\n# The nightly build goes on without it, and says so on a page.\n'
show 2 'git reintegrate --rebuild --autocontinue --on-failure=skip --format=html >../pu.html'
cat ../pu.html >&3

printf '\n# In the morning, slow-links has a new commit too. What needs you comes first.\n'
topic slow-links NEWS 'Slow links work.' 'Tell the users'
show 0 'git reintegrate --status --short'
printf '\nThe page is at %s\n' "$page"
