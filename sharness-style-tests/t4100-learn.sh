#!/bin/sh
# --learn: the published tree comes back, whatever the branch's history.
. ./test-lib.sh

merge() { git merge -q --no-ff --no-edit "$@"; }
merge_resolving() { ! merge "$1" && resolve "$2" "${3-file}" && git commit -q --no-edit; }

# In a fresh clone, where 'pu' exists only on the remote.
comes_back() {
	tree=$(git rev-parse 'pu^{tree}') && git switch -q master && add_origin && enter_clone learner &&
		expect 0 --generate pu master --learn && on master && git for-each-ref >../refs &&
		expect 0 --learn pu && expect 0 --generate pu master --learn && git for-each-ref | cmp - ../refs &&
		expect 0 --rebuild --autocontinue --fresh pu && same 'pu^{tree}' "$tree" &&
		expect 0 --learn && out_has 'nothing new'
}

test_expect_success 'conflicts and semantic fixes, shared with a second clone' '
	topic a file from-a && topic b file from-b && topic c && git switch -q -c pu && merge a &&
	! merge b && resolve && resolve adapted caller && git commit -q --no-edit &&
	merge --no-commit c && resolve fixed c.txt && git commit -q --no-edit && git branch -D c &&
	comes_back && is "$(git reintegrate --cat | grep -c ^fixup)" 2 && expect 0 --push &&
	enter_clone second && expect 0 --fetch && expect 0 --rebuild --autocontinue --fresh pu && same "pu^{tree}" "origin/pu^{tree}"
'

test_expect_success 'topics merged twice, reverts, direct commits, an octopus and -s ours' '
	topic a file from-a && topic b file from-b && topic c && topic d && topic e && git switch -q -c pu &&
	merge a && merge_resolving b first && git revert --no-edit -m 1 HEAD && commit direct text &&
	topic b file again && merge_resolving b second && merge c d && merge -s ours e &&
	git commit -q --allow-empty -m marker && comes_back
'

# master:  o---x---y         x conflicts with a; y merges b
# pu:       \-a--b--R--S--c  R reverts b, S merges master
test_expect_success 'a branch that merged its base along the way' '
	topic a file from-a && topic b && topic c && git switch -q -c pu &&
	merge --no-commit a && resolve evil extra && git commit -q --no-edit &&
	merge b && git revert --no-edit -m 1 HEAD &&
	git switch -q master && commit file from-master && merge b && git switch -q pu &&
	! merge master && resolve synced && resolve fix sync-fix && git commit -q --no-edit &&
	merge c && comes_back
'

test_expect_success 'a moved base and a moved topic do not end up in a fixup' '
	topic a file from-a && topic b file from-b && git switch -q -c pu && merge a && merge_resolving b resolved &&
	git switch -q master && commit newer text && topic b b.txt more &&
	sheet pu "base master" "merge a" "merge b" && echo dirty >file &&
	expect 0 --learn pu && out_has "1 resolution and 0 fixups" && is "$(cat file)" dirty &&
	expect 0 --rebuild --autocontinue --no-checkout pu && is "$(git show pu:file pu:newer pu:b.txt)" resolved text more
'

test_expect_success 'what is learned outranks an older answer of rerere' '
	conflicting_sheet && git config rerere.enabled true && git switch -q -c pu && merge a &&
	merge_resolving b old && resolve new && git commit -q --amend --no-edit &&
	expect 0 --learn --rebuild --autocontinue && is "$(cat file)" new
'

test_done
