# shellcheck shell=sh
# A small library for end-to-end tests, with TAP output. Each test runs in a subshell, in a new
# repository whose 'master' has one commit, with the file 'file'.

PROJECT=$(cd "$(dirname "$0")/.." && pwd)
TRASH=$(mktemp -d)
trap 'rm -rf "$TRASH"' EXIT
mkdir "$TRASH/bin" "$TRASH/tmp"
ln -s "$PROJECT/dist/git-reintegrate.cjs" "$TRASH/bin/git-reintegrate"

# shellcheck disable=SC2046 # a list of names
unset $(env | sed -n 's/^\(GIT_[A-Z0-9_]*\)=.*/\1/p') XDG_CONFIG_HOME NO_COLOR EDITOR VISUAL NODE_EXTRA_CA_CERTS
export PATH="$TRASH/bin:$PATH" HOME="$TRASH" TMPDIR="$TRASH/tmp" LC_ALL=C TZ=UTC GIT_CONFIG_NOSYSTEM=1
git config --global user.name Tester
git config --global user.email tester@example.com
git config --global init.defaultBranch master
git config --global advice.detachedHead false
# Sample hooks and maintenance only cost time here.
mkdir -p "$TRASH/template/hooks" "$TRASH/template/info"
git config --global init.templateDir "$TRASH/template"
git config --global maintenance.auto false

test_count=0
test_failures=0

# test_expect_success <title> <body>
test_expect_success() {
	test_count=$((test_count + 1))
	if test -n "${TEST_PRINT_BODIES-}"; then
		printf 'test_%s() {%s}\n' "$test_count" "$2"
		return
	fi
	WORK="$TRASH/$test_count"
	# A missing && would let a failure pass; then this returns something other than 117.
	(mkdir "$WORK" && cd "$WORK" && eval "(exit 117) && $2") >"$TRASH/log" 2>&1 </dev/null
	if test $? != 117; then
		echo 'the && chain is broken' >"$TRASH/log"
	elif (cd "$WORK" && git init -q repo && cd repo && commit file base && eval "$2") >"$TRASH/log" 2>&1 </dev/null; then
		echo "ok $test_count - $1"
		return
	fi
	test_failures=$((test_failures + 1))
	echo "not ok $test_count - $1"
	tail -n 40 "$TRASH/log" | sed 's/^/#   /'
}

# test_expect_success_from <release of git, as 254> <title> <body>
test_expect_success_from() {
	if test -n "${TEST_PRINT_BODIES-}" || test "$(git version | awk -F '[ .]' '{ print $3 * 100 + $4 }')" -ge "$1"; then
		test_expect_success "$2" "$3"
	else
		test_count=$((test_count + 1))
		echo "ok $test_count - $2 # skip: needs a newer git"
	fi
}

test_done() {
	test -n "${TEST_PRINT_BODIES-}" || echo "1..$test_count"
	test "$test_failures" = 0
	exit
}

# expect <exit code> <argument>...: runs git reintegrate, and keeps its output for the checks below.
expect() {
	wanted=$1
	shift
	git reintegrate "$@" >"$WORK/out" 2>"$WORK/err"
	code=$?
	echo "\$ git reintegrate $*"
	cat "$WORK/out" "$WORK/err"
	test "$code" = "$wanted" || fail "exit code $code, not $wanted" || return
	! grep -E 'internal error|^    at ' "$WORK/err"
}

fail() {
	echo "FAILED: $*"
	return 1
}

# Types each command that the last hints give, passing over alternatives.
run_hints() {
	sed -n -e '/^hint: or,/d' -e 's/^hint: .*run: //p' -e "s/^hint: .*run '\(git .*\)'.*/\1/p" "$WORK/err" >"$WORK/hints" &&
		test -s "$WORK/hints" && sh -ex "$WORK/hints"
}

out_has() { grep -qF -e "$1" "$WORK/out" || fail "stdout lacks: $1"; }
err_has() { grep -qF -e "$1" "$WORK/err" || fail "stderr lacks: $1"; }
out_lacks() { ! grep -qF -e "$1" "$WORK/out" || fail "stdout has: $1"; }
err_lacks() { ! grep -qF -e "$1" "$WORK/err" || fail "stderr has: $1"; }
out_is() { is "$(cat "$WORK/out")" "$@"; }

# is <text> <line>...: the text is exactly these lines.
is() {
	actual=$1
	shift
	test "$actual" = "$(printf '%s\n' "$@")" || fail "expected:$(printf '\n%s' "$@" 'but got:' "$actual")"
}

# json_is <expression> <value>: evaluates JavaScript on stdout's document, 'it'.
json_is() {
	is "$(node -p "const it = JSON.parse(fs.readFileSync(0, 'utf8')); String($1)" <"$WORK/out")" "$2"
}

same() { one=$(git rev-parse --verify "$1") && is "$one" "$(git rev-parse --verify "$2")"; }
holds() { git merge-base --is-ancestor "$2" "$1" || fail "$1 lacks $2"; }
lacks() { git merge-base --is-ancestor "$2" "$1"; test $? = 1 || fail "$1 holds $2"; }
absent() { ! git rev-parse -q --verify "$1" >/dev/null || fail "$1 exists"; }
subjects() { git log --first-parent --reverse --format=%s "$@"; }
files() { git ls-tree --name-only "$1" | xargs; }

# on <branch>: it is checked out and clean, with no rebuild in progress.
on() {
	is "$(git status --porcelain --branch --untracked-files=no | sed 's/\.\.\..*//')" "## $1" &&
		{ ! test -e "$(git rev-parse --git-path reintegrate)" || fail 'state is left'; }
}

# commit <file> <content> [<subject>]
commit() {
	mkdir -p "$(dirname "$1")" && printf '%b\n' "$2" >"$1" && git add -f -- "$1" && git commit -q -m "${3-change $1}"
}

# topic <branch> [<file> [<content> [<start>]]]: adds a commit to the branch, which starts at master.
topic() {
	{ git switch -q "$1" 2>/dev/null || git switch -q -c "$1" "${4-master}"; } &&
		commit "${2-$1.txt}" "${3-$1}" "$1: change ${2-$1.txt}" && git switch -q -
}

# squash <branch>: lands it in master as one commit, and stays there.
squash() { git switch -q master && git merge -q --squash "$1" && git commit -q -m "squash $1"; }

# sheet <name> <line>...: stores a sheet with plain git, which is faster than starting the product.
sheet() {
	ref=refs/int/$1
	shift
	blob=$(printf '%s\n' "$@" | git hash-object -w --stdin) &&
		files=$(printf '100644 blob %s\tinstructions\n' "$blob" | git mktree) &&
		if parent=$(git rev-parse -q --verify "$ref"); then set -- -p "$parent"; else set --; fi &&
		git update-ref "$ref" "$(git commit-tree -m sheet "$@" "$files")"
}

# Topics a and b conflict in 'file'; c is apart. The sheet 'pu' merges all three.
conflicting_sheet() {
	topic a file from-a && topic b file from-b && topic c && sheet pu 'base master' 'merge a' 'merge b' 'merge c'
}

# resolve [<content> [<file>]]
resolve() { printf '%b\n' "${1-resolved}" >"${2-file}" && git add -- "${2-file}"; }

# script <path> <line>...
script() {
	path=$1
	shift
	mkdir -p "$(dirname "$path")" && printf '%s\n' '#!/bin/sh' "$@" >"$path" && chmod +x "$path"
}

# A file of twelve lines; `lines 1 a 12 z` changes the first and the last.
lines() {
	awk -v changes="$*" 'BEGIN {
		n = split(changes, word, " ")
		for (i = 1; i < n; i += 2) text[word[i]] = word[i + 1]
		for (i = 1; i <= 12; i++) print (i in text) ? text[i] : i
	}'
}

# Makes ../origin.git from this repository, as its remote 'origin'.
add_origin() {
	git init -q --bare ../origin.git && git remote add origin ../origin.git && git push -q origin --all
}

# Goes to a new clone of ../origin.git that has a local branch for each argument.
enter_clone() {
	clone=$1
	shift
	git clone -q ../origin.git "../$clone" && cd "../$clone" &&
		for branch; do git branch -q "$branch" "origin/$branch" || return; done
}

# make_patch <path> <file> <content> [<header>]: a plain unified diff from the file as it is now.
make_patch() {
	mkdir -p "$(dirname "$1")" && {
		printf '%b' "${4-}"
		printf '%b\n' "$3" | diff -u --label "a/$2" --label "b/$2" "$2" -
		test $? = 1
	} >"$1"
}

# quilt_tree <start> <folder>: prints the tree that the real quilt makes of the series.
quilt_tree() (
	git worktree add -q --detach "$WORK/quilt" "$1" && cd "$WORK/quilt" &&
		QUILT_PATCHES=$2 quilt --quiltrc=- push -a -q >&2 && rm -rf .pc && git add -A -f && git write-tree &&
		cd "$WORK" && git -C quilt worktree remove --force .
)

# request <number> <file> <content> [<start>]: a commit under refs/pull/ in the first repository.
request() (
	cd "$WORK/repo" && git switch -q --detach "${4-master}" && commit "$2" "$3" &&
		git update-ref "refs/pull/$1/head" HEAD && git switch -q master
)

# workspace <line>...: goes to the folder ../ws, and writes the file 'w' there.
workspace() { mkdir -p "$WORK/ws" && cd "$WORK/ws" && printf '%s\n' "$@" >w; }

# copy_workspace <folder>: goes to a new folder that has only the file, its lock and its resolutions.
copy_workspace() { mkdir "$WORK/$1" && cp -R w w.* "$WORK/$1" && cd "$WORK/$1" || return; }

# build <exit code> [<argument>...]
build() { code=$1 && shift && expect "$code" --workspace=w --fetch --rebuild "$@"; }
head_of() { git -C "$1" rev-parse HEAD; }

# Requests 1 and 2 conflict in 'file'. The folder 'app' merges both, and is stopped at the second.
stopped_workspace() {
	request 1 file one && request 2 file two &&
		workspace 'repository app merged' 'base master --from=../repo' 'pr 1' 'pr 2' "$@" && build 1
}
