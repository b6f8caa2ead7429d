#!/bin/sh
# --conflicts.
. ./test-lib.sh

clashes_are() {
	expect 0 --conflicts --format=json pu && json_is "it.conflicts.map((c) => [c.topics.join(\"+\"), c.files, c.resolved].join(\" \")).join(\"; \")" "$1"
}

test_expect_success 'it lists conflicts with the base and in pairs, proposes a set, and changes nothing' '
	commit old 0 && topic stale old 1 && commit old 2 && conflicting_sheet && topic d file from-a && topic e e.txt e a &&
	sheet pu "base master" "merge stale" "merge b" "merge a" "merge c" "merge d" "merge e" "merge gone" &&
	git clone -q --mirror . ../bare.git && cd ../bare.git && refs=$(git for-each-ref) &&
	clashes_are "stale old false; b+a file false; b+d file false; b+e file false" && json_is it.clean a,c,d,e && err_has gone &&
	expect 0 --conflicts pu && out_has "b and a  (open)" && out_has "4 of 6 topics can land together" &&
	expect 0 --conflicts --format=markdown pu && out_has "### With each other (3)" &&
	expect 0 --conflicts --format=dot pu && dot -Tsvg ../out | grep -q ">stale<" && is "$(git for-each-ref)" "$refs"
'

test_expect_success 'what is remembered gives way to a resolution, a rule and a new commit' '
	conflicting_sheet && git config rerere.enabled true && clashes_are "a+b file false" &&
	git switch -q --detach a && ! git merge b && resolve && git commit -q --no-edit && clashes_are "a+b file true" && json_is it.clean a,b,c &&
	git switch -q master && topic b file again && clashes_are "a+b file false" &&
	sheet pu "base master" "resolve file ours" "merge a" "merge b" "merge c" && clashes_are "a+b file true" && json_is "it.conflicts[0].settledBy" rule &&
	topic c file from-c && clashes_are "a+b file true; a+c file true; b+c file true"
'

test_expect_success 'a renamed folder, and a change that is taken back, conflict with no path in common' '
	commit dir/one "$(lines)" && topic adds dir/two && git switch -q -c moves && git mv dir new && git commit -q -m move && git switch -q master &&
	topic shared file shared && topic back file base shared && topic on file further shared &&
	sheet pu "base master" "merge adds" "merge moves" "merge back" "merge on" &&
	clashes_are "adds+moves new/two false; back+on file false"
'

test_expect_success 'the proposed set is built, with its fixups' '
	topic a && topic b && topic c && topic fix b.txt other && sheet pu "base master" "merge a" "merge b" "fixup fix" "merge c" &&
	clashes_are "" && json_is it.clean a,c
'

test_expect_success 'a topic that has landed is not tried, nor what has landed of one' '
	topic a file one && topic b file two a && topic c && git cherry-pick -x a && sheet pu "base master" "merge a" "merge b" "merge c" &&
	clashes_are "" && json_is it.clean b,c
'

test_done
