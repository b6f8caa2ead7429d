#!/bin/sh
# usage: train-cache.sh <node>
# Runs the commands of a usual day in a sample repository, so that the code cache has what they need.
set -eu
node=$1
command=$PWD/dist/git-reintegrate.cjs
sample=$(mktemp -d)
trap 'rm -rf "$sample"' EXIT
cd "$sample"
# shellcheck disable=SC2046 # a list of names
unset $(env | sed -n 's/^\(GIT_[A-Z0-9_]*\)=.*/\1/p') NODE_OPTIONS
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1

git init -q -b master
git config user.name Sample
git config user.email sample@example.com
git config rerere.enabled true
change() { echo "$2" >"$1" && git add "$1" && git commit -q -m "$2"; }
change file base
for topic in a b; do
	git switch -q -c "$topic" master
	change file "$topic"
done
git switch -q master
change other later
run() { "$node" "$command" "$@" || :; }

run --create pu --add=a --add=b --rebuild
echo both >file
git add file
run --continue
run --rebuild --autocontinue --fresh
run --rebuild --autocontinue
run --status
run --status
run --rebuild --autocontinue
run --status
