#!/bin/sh
# The user's ignored and untracked files, their work tree, and the other users of the repository.
. ./test-lib.sh

# precious <path>: an ignored file.
precious() { echo '*' >.git/info/exclude && mkdir -p "$(dirname "$1")" && echo precious >"$1"; }
spared() { expect 128 --rebuild pu && err_has "would overwrite" && is "$(cat "$1")" precious && on master; }

test_expect_success 'an ignored file is spared where a renamed folder, or a strategy, puts a path' '
	commit old/file "$(lines)" && topic a old/local.conf && git mv old new && git commit -q -m rename &&
	script .git/hooks/post-merge : && precious new/local.conf &&
	sheet pu "base master" "merge a" && git config merge.directoryRenames true && spared new/local.conf &&
	sheet pu "base master" "pick a" && script .git/hooks/post-commit : && spared new/local.conf &&
	git switch -q --orphan inner && commit file "$(lines)" && commit local.conf theirs && git switch -q master &&
	git merge -q -s ours --allow-unrelated-histories -m graft inner^ &&
	sheet pu "base master" "merge inner -X subtree=new" && spared new/local.conf &&
	sheet pu "base master" "merge a -s ours" && expect 0 --rebuild pu && is "$(cat new/local.conf)" precious
'

test_expect_success 'so is one with the name that git gives a file in the way of a folder' '
	topic a thing && topic b thing/inner && sheet pu "base master" "merge b" "merge a" &&
	precious thing~a && spared thing~a && mv thing~a thing~ && expect 1 --rebuild pu && is "$(cat thing~)" precious
'

test_expect_success 'and one whose name is not UTF-8, or that lies in a folder which becomes a file' '
	odd=$(printf "caf\351") && commit dir/tracked text && git switch -q -c a && git rm -q -r dir && commit dir text &&
	commit "$odd" theirs odd && commit file from-a && git switch -q master && commit file moved && sheet pu "base master" "merge a" &&
	precious "$odd" && spared "$odd" && rm "$odd" && precious dir/mine && spared dir/mine
'

test_expect_success 'the checkout of a submodule is spared when a file takes its place' '
	git init -q sub && (cd sub && commit s 1) && git add sub && git commit -q -m sub && mv sub ../sub &&
	git switch -q -c a && git rm -q --cached sub && commit sub text && git switch -q master && rmdir sub && mv ../sub sub &&
	sheet pu "base master" "merge a" && precious sub/mine && spared sub/mine &&
	script .git/hooks/post-merge : && spared sub/mine
'

test_expect_success '--record-fixup does not bring a file back over an ignored one' '
	topic a && sheet pu "base master" "merge a" && expect 0 --rebuild pu && git rm -q --cached a.txt && precious a.txt &&
	expect 128 --record-fixup=a && is "$(cat a.txt)" precious
'

test_expect_success 'an unstaged change counts, whatever its name starts with' '
	commit " x" text && conflicting_sheet && expect 1 --rebuild pu && resolve && echo edited >" x" &&
	expect 1 --continue && err_has "unstaged changes"
'

test_expect_success 'git in a test or a command stays in its own tree, whatever core.worktree says' '
	topic a && echo precious >notes && git config integration.allowExec true && git config extensions.worktreeConfig true &&
	sheet pu "base master" "merge a" "exec git clean -fdx && git rm -q file" &&
	for scope in --worktree --local; do
		git config $scope core.worktree "$PWD" &&
		expect 0 --rebuild --no-checkout --fresh --test="git clean -fdx && test -f a.txt # $scope" pu &&
		is "$(cat notes file) $(git ls-tree --name-only pu)" precious "base a.txt" || return
	done &&
	mkdir tmp && TMPDIR=$PWD/tmp expect 0 --rebuild --no-checkout --test="rm .git; ! git rev-parse --git-dir" pu
'

test_expect_success 'what we make in the git dir is as core.sharedRepository says' '
	umask 022 && git init -q --shared=group ../shared && cd ../shared && commit file base && git config rerere.enabled true &&
	conflicting_sheet && expect 1 --rebuild --test=true pu && is "$(find .git/reintegrate ! -perm -g+w)" "" &&
	resolve && expect 0 --continue && is "$(find .git/reintegrate-local .git/rr-cache ! -perm -g+w)" "" &&
	rm -r .git/reintegrate-local && git config core.sharedRepository 0600 && expect 0 --rebuild --autocontinue --test=: &&
	is "$(find .git/reintegrate-local -perm -o+r)" ""
'

test_expect_success "a hook's background job is neither waited for nor cut off" '
	topic a && sheet pu "base master" "merge a" && add_origin && mkfifo ../gate &&
	script .git/hooks/post-checkout "(read -r _ <\"$WORK/gate\"; echo late; echo lived >\"$WORK/gate\") &" &&
	expect 0 --rebuild pu && echo >../gate && is "$(timeout 20 cat ../gate)" lived &&
	script .git/hooks/pre-push "read -r _ <\"$WORK/gate\" &" && expect 0 --push && echo >../gate
'

test_expect_success "git's maintenance runs once, after a fetch or a build, unless it is off" '
	topic a && sheet pu "base master" "merge a" && add_origin &&
	runs() { GIT_TRACE=$WORK/trace expect 0 "$@" >&2 && grep -c "built-in: git maintenance run --auto" ../trace; rm ../trace; } &&
	is "$(runs --fetch)" 0 && git config maintenance.auto true && git config gc.autoDetach false &&
	is "$(runs --fetch --rebuild pu)" 1 && is "$(runs --status)" 0
'

test_done
