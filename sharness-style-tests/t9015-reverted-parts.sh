#!/bin/sh
# A topic was merged, and then lost its lines in another way than by a revert of that merge.
. ./test-lib.sh

start() { topic a && topic a a2 && commit m m && sheet pu "base master" "merge a"; }
merge() { git switch -q master && git merge -q --no-ff --no-edit "$1"; }
revert() { git revert --no-edit "$@"; }

# lost <files>: 'a' counts as reverted, and --reapply gives a build with these files.
lost() {
	expect 1 -r pu && err_has "was reverted by" && expect 1 -s --exit-code pu &&
		expect 0 --prune pu && expect 0 --cat pu && out_has "merge a" &&
		sheet pu "base master" "merge a --reapply" && expect 0 -r pu && is "$(files pu)" "$1"
}

# kept <files>: the base has all of 'a'.
kept() {
	expect 0 -r pu && is "$(files pu)" "$1" && expect 0 -s --exit-code pu &&
		expect 0 --prune pu && expect 0 --cat pu && out_is "base master"
}

test_expect_success 'a topic that was squashed and then merged goes with its squash' '
	start && squash a && git tag copy && merge a && revert copy && lost "a.txt a2 file m"
'

test_expect_success 'so does one that grew before the merge, and after it' '
	start && squash a && git tag copy && topic a a3 && merge a && revert copy && topic a a4 &&
	lost "a.txt a2 a3 a4 file m"
'

test_expect_success 'so does one that came in under another topic, if the revert names no commit' '
	start && topic up up.txt up a && squash a && git tag copy && merge up && revert -n copy && git commit -q -m "Revert a (#7)" &&
	lost "a.txt a2 file m up.txt"
'

test_expect_success 'a merged topic goes with the picks of its commits' '
	start && git cherry-pick master..a && git tag copy && topic a a3 && merge a && revert copy copy~ &&
	lost "a.txt a2 a3 file m"
'

test_expect_success 'a merged topic goes with the merge of its rebased copy' '
	start && git switch -q -c copy && git cherry-pick master..a && merge copy && merge a && revert --reference -m 1 HEAD~ &&
	lost "a.txt a2 file m"
'

test_expect_success 'a merged topic goes with its squash on a branch that is merged up' '
	git branch maint && start && merge a && git switch -q maint && git merge -q --squash a && git commit -q -m backport &&
	merge maint && git switch -q maint && revert HEAD && merge maint && lost "a.txt a2 file m"
'

test_expect_success 'a merged topic that was reverted commit by commit is still so when it grows' '
	start && merge a && revert a a~ && topic a a3 && lost "a.txt a2 a3 file m"
'

test_expect_success 'a topic stays if its squash was reverted before the merge' '
	start && squash a && revert HEAD && merge a && commit a2 later && kept "a.txt a2 file m"
'

test_expect_success 'a topic stays if the revert of its squash was reverted' '
	start && squash a && git tag copy && merge a && revert copy && revert HEAD && commit a2 later && kept "a.txt a2 file m"
'

test_expect_success 'a topic stays if its squash came and went on another branch' '
	git branch maint && start && merge a && git switch -q maint && git merge -q --squash a && git commit -q -m backport &&
	revert HEAD && merge maint && commit a2 later && kept "a.txt a2 file m"
'

test_expect_success 'a topic on maint does not go with a fix of maint that master reverts, nor with its pick' '
	topic maint fix && commit m m && git cherry-pick maint && git tag copy && merge maint &&
	topic maint two && git tag two maint && topic a a.txt a maint && topic maint three && merge maint &&
	revert copy two && sheet pu "base master" "merge a" && expect 0 -r pu && is "$(files pu)" "a.txt file m three"
'

test_expect_success 'next loses a topic with the squash that master had merged it over, and says so' '
	start && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	squash a && git tag copy && merge a && expect 0 -r next && git switch -q master && revert copy &&
	expect 2 -r next && is "$(files next)" "file m" && expect 1 -s --exit-code next &&
	sheet next "merge master" "merge a --reapply" && expect 0 -r next && is "$(files next)" "a.txt a2 file m"
'

test_done
