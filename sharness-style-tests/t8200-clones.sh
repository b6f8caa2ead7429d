#!/bin/sh
# Clones agree: a maintainer in 'repo', and a nightly clone with a prefix in 'night'.
. ./test-lib.sh

add_nightly() {
	add_origin && git clone -q -c user.name=Night -c integration.prefix=origin/ -c integration.autocontinue=true \
		-c integration.onFailure=hold ../origin.git ../night
}
nightly() { (wanted=$1 && shift && cd ../night && expect "$wanted" --fetch "$@"); }
published() { git -C ../origin.git rev-parse "$1"; }

# colleague <branch> <file> [<content>]: pushes a commit that 'repo' does not have.
colleague() (
	cd ../night && git fetch -q && git checkout -q --detach "origin/${4-$1}" && commit "$2" "${3-new}" && git push -q -f origin "HEAD:refs/heads/$1"
)

test_expect_success 'fixups, the gate and the commits themselves are the same under a prefix' '
	topic t/a && topic b && topic x && topic tagged && git tag v1 tagged && add_nightly && git push -q origin v1 &&
	sheet inner "merge b" && sheet pu "base master" "merge t/*" "include inner" "pick x" "merge v1" && expect 0 -r pu &&
	resolve one && expect 0 --record-fixup=t/a -r && resolve two more && expect 0 --record-fixup=b -r --push &&
	nightly 0 -s --exit-code --format=json pu && json_is "it.topics.map((t) => [t.name, t.id])" origin/t/a,t/a,origin/b,b,v1,v1 &&
	nightly 0 -r --push pu && out_has "has everything" &&
	nightly 0 -r --fresh --push pu && is "$(published "pu^{tree}")" "$(git rev-parse "pu^{tree}")"
'

test_expect_success 'a fixup recorded under the prefix applies without it, as does one of release 1.0' '
	topic t/a && topic fix && add_nightly && sheet pu "base master" "merge t/*" && expect 0 --push pu &&
	nightly 0 -r pu && (cd ../night && resolve one && expect 0 --record-fixup=origin/t/a --push) &&
	git update-ref refs/reintegrate/fixups/pu/origin/t/a fix &&
	expect 0 --fetch -r pu && is "$(cat file fix.txt)" one fix
'

test_expect_success 'the nightly holds what the maintainer built, and the maintainer sees why' '
	topic a file from-a && topic b && add_nightly && expect 0 --create pu -aa -ab -r --push &&
	good=$(git rev-parse b) && topic b file from-b && git push -q origin b &&
	nightly 2 -r --push --format=json pu && json_is "it.steps[1].held.commit" "$good" &&
	expect 1 --fetch -s --exit-code --format=json && json_is "it.topics[1].lastBuild.conflictsWith" a &&
	expect 0 --diff --format=json && json_is it.topics.length 0
'

test_expect_success 'a topic or base that is behind is not pushed, and the hints catch up' '
	topic a && add_nightly && expect 0 --create pu -aa -r --push &&
	for name in a master; do
		colleague $name "$name.new" && nightly 0 -r --push pu && before=$(published pu) && mine=$(git rev-parse pu) &&
		expect 128 --fetch -r --push && err_has "is behind" && same pu "$mine" && is "$(published pu)" "$before" &&
		run_hints && test -f "$name.new" && is "$(published pu)" "$before" || return
	done
'

test_expect_success 'a fixup that was made on the newer topic does not hide that yours is behind' '
	topic a && add_nightly && expect 0 --create pu -aa -r --push && colleague a theirs && nightly 0 -r pu &&
	(cd ../night && resolve && expect 0 --record-fixup=a -r --push) &&
	expect 128 --fetch -r --push && err_has "is behind" && git cat-file -e origin/pu:theirs
'

test_expect_success 'the fixup of a topic that was deleted everywhere does not refuse the push' '
	topic t/a && topic t/b && add_nightly && sheet pu "base master" "merge t/*" && expect 0 -r pu &&
	resolve && expect 0 --record-fixup=t/a -r --push && git switch -q t/a && git switch -q pu &&
	git branch -D t/a && git push -q origin :t/a && expect 0 -r --push && is "$(cat file)" base
'

test_expect_success 'without --push it is a warning, and the push that follows is refused' '
	topic a && add_nightly && expect 0 --create pu -aa -r --push && colleague a theirs && nightly 0 -r --push pu &&
	expect 0 --fetch -r && err_has "is behind" && expect 128 --push &&
	topic a mine && expect 128 -r --push && err_has "lacks commits of" &&
	git push -q -f origin a && expect 0 -r --push &&
	git branch -D a && topic a rewritten && expect 0 -r --push && test -f rewritten
'

test_expect_success 'a topic that only the nightly finds is not dropped, nor one pruned that has moved on there' '
	topic t/a && topic b && add_nightly && sheet pu "base master" "merge t/*" "merge b" && expect 0 -r --push pu &&
	colleague t/new theirs new master && nightly 0 -r --push pu &&
	expect 128 --fetch -r --push && err_has "no branch" && run_hints && test -f theirs &&
	colleague b later && git switch -q master && git merge -q b &&
	expect 0 --fetch --prune --cat pu && err_has "not pruned" && out_has "merge b"
'

test_expect_success '--undo --push works from a clone that did not build, and stays undone' '
	topic a && add_nightly && expect 0 --create pu -aa -r --push && nightly 0 -r pu &&
	topic a a.txt good && git push -q origin a && expect 0 -r --push && good=$(published pu) &&
	colleague a a.txt bad && nightly 0 -r --push pu && git for-each-ref refs/heads refs/reintegrate/builds >../before &&
	expect 128 --undo --push && git for-each-ref refs/heads refs/reintegrate/builds | cmp - ../before && on pu &&
	run_hints && is "$(published pu)" "$good" && same pu "$good" &&
	nightly 0 --push pu && err_has "not sent" && is "$(published pu)" "$good"
'

test_expect_success 'an undo publishes neither a build that lost a race nor unpushed work' '
	topic a && topic b && add_nightly && expect 0 --create pu -aa -r --push &&
	colleague a theirs && nightly 0 -r --push pu && theirs=$(published pu) &&
	expect 128 -ab -r --push && git fetch -q origin a:a && run_hints &&
	expect 0 --undo --push && is "$(published pu)" "$theirs" &&
	commit mine text && expect 0 -r --push && expect 0 --undo --push && is "$(published pu)" "$theirs"
'

test_expect_success '--undo --all takes back what the last run moved, and no more' '
	topic a && topic b && add_nightly && expect 0 --create low -aa && expect 0 --create top low -ab -r --all --push &&
	low=$(published low) && top=$(published top) &&
	colleague a one && nightly 0 -r --all && nightly 0 --all -s --exit-code --push && first=$(published low) &&
	colleague b two && nightly 0 -r --all --push &&
	expect 0 --fetch --undo --all --push && is "$(published low)" "$first" && ! git cat-file -e origin/top:two &&
	expect 0 --undo --all --push && is "$(published low) $(published top)" "$low $top" && on top
'

test_expect_success 'a pushed build of an append-only branch is not undone, here or there' '
	topic a && git branch next && add_origin && sheet next "merge a" && expect 0 -r --push next &&
	git for-each-ref >../before && expect 128 --undo --push && err_has append-only && git for-each-ref | cmp - ../before
'

test_expect_success 'a branch that was deleted on the remote is pushed again' '
	topic a && topic b && add_origin && expect 0 --create pu -aa -r --push && git -C ../origin.git branch -D pu &&
	expect 0 --remove=a -ab -r --push && same pu "$(published pu)"
'

test_expect_success 'a race on an append-only branch ends with the hint; commits by hand fail the gate' '
	topic a && topic b && git branch next && add_nightly && sheet next "merge a" && expect 0 -r --push next &&
	nightly 0 -ab -r --push next && theirs=$(published next) && topic a more && expect 128 -r --push &&
	run_hints && holds "$(published next)" "$theirs" && test -f more && expect 0 --exit-code &&
	colleague next theirs && commit mine text && expect 1 --fetch -s --exit-code && err_has "lacks commits of"
'

test_expect_success 'a commit pushed by hand fails the gate until a rebuild has named it' '
	topic a && add_nightly && expect 0 --create pu -aa -r --push && colleague pu theirs &&
	expect 1 --fetch -s --exit-code && err_has "no known build" && expect 0 -r && err_has "by hand" && expect 0 --exit-code
'

test_expect_success 'an old build here does not hide what was amended there' '
	topic a && add_nightly && expect 0 --create pu -aa -r --push && colleague a more && nightly 0 -r --push pu &&
	(cd ../night && resolve && git commit -q --amend --no-edit && git push -q -f origin pu) &&
	git fetch -q origin a:a && expect 0 --fetch -s --format=json && json_is "[it.topics[0].state, it.stale]" up-to-date,true
'

test_expect_success 'a push on its own runs the test, and sends nothing that fails it' '
	topic a && add_origin && expect 0 --create pu -aa -r && git config integration.test "! test -e a.txt" &&
	expect 1 --push && err_has "fails the test" && absent origin/pu && expect 0 --push --test=true && same origin/pu pu
'

test_expect_success 'under a prefix, a pattern takes an integration branch that is not pushed yet' '
	topic a && add_nightly && sheet int/a "base master" "merge a" && sheet pu "base master" "merge int/*" &&
	expect 0 -r --all --push && colleague a more && nightly 0 -r --all && nightly 0 -s --all --exit-code &&
	nightly 0 -r pu && test -f ../night/more
'

test_expect_success 'hints keep --all whole, and reach a branch in another work tree' '
	topic a && topic b && add_nightly && sheet one "base master" "merge a" && sheet two "base master" "merge b" &&
	expect 0 -r --all --push && git worktree add -q ../other a && colleague a theirs && nightly 0 -r --push one &&
	topic b more && expect 128 --fetch -r --all --push && run_hints &&
	git cat-file -e origin/two:more && git cat-file -e origin/one:theirs
'

test_expect_success 'a clone with no branch for a topic does not push a build without it' '
	topic a && topic b && add_origin && sheet pu "base master" "merge a" "merge b" && expect 0 -r --push pu &&
	built=$(git rev-parse pu) && enter_clone bare && expect 0 --fetch -s pu && err_has "git config integration.prefix origin/" &&
	expect 128 -r --on-failure=hold --push pu && err_has "you have no branch" && err_has "--prefix=origin/" &&
	expect 2 -r --on-failure=skip pu && err_has "git branch -f a origin/a" && expect 128 --push pu &&
	is "$(git -C ../origin.git rev-parse pu)" "$built" &&
	git push -q origin --delete b && git branch -q a origin/a && expect 2 -r --on-failure=skip --push pu &&
	git cat-file -e origin/pu:a.txt && absent origin/pu:b.txt
'

test_done
