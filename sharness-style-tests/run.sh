#!/bin/sh
# usage: run.sh [--lint] [<script>...]
# Runs the test scripts in parallel, $JOBS at a time or one for each core, and sums up their TAP output.
# With --lint, runs shellcheck on the scripts and on the bodies of their tests instead.
set -u
cd "$(dirname "$0")" || exit 1
results=$(mktemp -d)
trap 'rm -rf "$results"' EXIT

if test "${1-}" = --lint; then
	for script in t[0-9]*.sh; do
		TEST_PRINT_BODIES=1 sh "$script" >"$results/$script"
	done
	# Bodies are quoted on purpose (SC2016), and only they call the helpers (SC2317, SC2119, SC2120).
	shellcheck -x -e SC2016,SC2317,SC2119,SC2120 ./*.sh && shellcheck -s sh -e SC2317 "$results"/*
	exit
fi

test $# -gt 0 || set -- t[0-9]*.sh
# shellcheck disable=SC2016 # expanded by the inner shell
printf '%s\n' "$@" | sed 's,.*/,,' | xargs -n 1 -P "${JOBS:-$(getconf _NPROCESSORS_ONLN)}" sh -c '
	if sh "$1" >"$0/$1" 2>&1 && grep -q "^1\.\." "$0/$1"; then
		echo "ok    $1"
	else
		echo "FAIL  $1"
		grep -v "^ok" "$0/$1"
		exit 1
	fi' "$results"
status=$?
count() { cat "$results"/* | grep -c "$1"; }
skipped=$(count '^ok .* # skip')
echo "$(($(count '^ok') - skipped)) passed, $(count '^not ok') failed, $skipped skipped"
test "$status" = 0
