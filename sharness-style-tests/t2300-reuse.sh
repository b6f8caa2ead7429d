#!/bin/sh
# Build records, reuse, and commits made by hand.
. ./test-lib.sh

# Each call commits at a new time, so that only reuse can give the same id.
clock=1700000000
rebuild() {
	clock=$((clock + 60))
	export GIT_COMMITTER_DATE="$clock +0000"
	wanted=$1
	shift
	expect "$wanted" --rebuild --format=json "$@" pu
}
outcomes_are() { json_is 'it.steps.map((s) => s.outcome)' "$1"; }

test_expect_success 'nothing new moves nothing, even after a gc; --fresh starts over' '
	topic a && topic fix && topic x && sheet pu "base master" "merge a" "fixup fix" "pick x" commit "  marker" &&
	rebuild 0 && git for-each-ref >../before && git reflog expire --expire=now --all && git gc -q --prune=now &&
	rebuild 0 && outcomes_are reused,reused,reused,reused && json_is it.outcome unchanged &&
	git for-each-ref | cmp - ../before &&
	rebuild 0 --fresh && outcomes_are merged,applied,applied,applied && same "pu@{1}^{tree}" "pu^{tree}"
'

test_expect_success 'reuse ends at the first change of a commit, note, option or setting' '
	topic a && topic b && topic c && sheet pu "base master" "merge a" "merge b" "merge c" && rebuild 0 &&
	topic b b.txt more && rebuild 0 && outcomes_are reused,merged,merged && same pu~2 "pu@{1}~2" &&
	sheet pu "base master" "merge a" "merge b" "merge c" "  note" && rebuild 0 && outcomes_are reused,reused,merged &&
	sheet pu "base master" "merge a" "merge b --log" && rebuild 0 && outcomes_are reused,merged &&
	git config merge.tool meld && rebuild 0 && outcomes_are reused,reused &&
	git config merge.log true && rebuild 0 && outcomes_are merged,merged &&
	git config user.name Other && rebuild 0 && outcomes_are merged,merged
'

test_expect_success 'reuse passes a conflict only with --autocontinue, and sees a changed resolution' '
	git config rerere.enabled true &&
	conflicting_sheet && rebuild 1 && resolve && expect 0 --continue && built=$(git rev-parse pu) &&
	rebuild 0 --autocontinue && same pu "$built" &&
	rebuild 1 && outcomes_are reused,conflict && expect 0 --abort &&
	rebuild 0 --autocontinue --fresh && rebuild 0 --autocontinue && outcomes_are reused,reused,reused &&
	git switch -q --detach a && ! git merge b && git rerere forget file && resolve better && git commit -q --no-edit &&
	rebuild 0 --autocontinue && outcomes_are reused,resolved,merged && is "$(cat file)" better
'

test_expect_success 'reuse never passes a pause' '
	topic a && topic b && sheet pu "base master" "merge a" pause "merge b" &&
	rebuild 1 && expect 0 --continue && rebuild 1 &&
	expect 0 --continue --format=json && outcomes_are reused,applied,merged
'

test_expect_success 'commits made by hand are named, and stay reachable' '
	topic a && topic b && sheet pu "base master" "merge a" && rebuild 0 &&
	commit mine text "my hotfix" && git merge -q --no-ff -m "my merge" b && hand=$(git rev-parse HEAD) &&
	rebuild 0 && err_has "2 commits made by hand" && err_has "my hotfix" && err_has "my merge" &&
	lacks pu "$hand" && holds refs/reintegrate/builds/pu "$hand" &&
	rebuild 0 --fresh && err_lacks "by hand" &&
	expect 0 --delete pu && absent refs/reintegrate/builds/pu
'

test_expect_success 'the merges of another program are not taken for commits made by hand' '
	topic a && sheet pu "base master" "merge a" && rebuild 0 &&
	git reset -q --hard master && git merge -q --no-ff --no-edit a && rebuild 0 && err_lacks "by hand" &&
	git reset -q --hard master && git merge -q --no-ff -m again a && commit mine text "my hotfix" &&
	rebuild 0 && err_has "1 commit made by hand"
'

test_done
