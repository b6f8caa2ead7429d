#!/bin/sh
# Nothing comes in unasked, and a stack graduates or is reverted as a whole.
. ./test-lib.sh

# upper is built on lower, and pu has both. next is there, and empty.
stack() {
	topic lower && topic upper upper.txt upper lower && sheet pu 'base master' 'merge lower' 'merge upper' &&
		expect 0 -r pu && err_lacks warning && git branch next master && sheet next 'merge master'
}

reroll() { git branch -q -D lower && topic lower second.txt; }

test_expect_success 'the old version of a re-rolled parent is named in every build, until it is gone' '
	stack && reroll &&
	for _ in 1 2; do
		expect 0 -r pu && err_has "'\''upper'\'' brings in 1 commit of '\''lower'\'', which no longer has them" || return
	done &&
	git rebase -q --onto lower upper^ upper && expect 0 -r pu && err_lacks warning
'

test_expect_success 'a stack that gets round a pin is named' '
	stack && expect 0 --pin=lower pu && topic lower broken && git rebase -q lower upper &&
	expect 0 -r pu && err_has "'\''upper'\'' brings in 1 commit of '\''lower'\''" && err_has "change broken" &&
	run_hints && expect 0 -r pu && err_lacks warning
'

test_expect_success 'a topic in next that is moved onto one which is only in pu is named' '
	stack && topic ready && expect 0 --add=ready -r pu && expect 0 --graduate=ready --onto=next pu &&
	git switch -q ready && git merge -q --no-edit lower &&
	expect 0 -r next && err_has "'\''ready'\'' brings in 1 commit of '\''lower'\'', which is not asked for"
'

test_expect_success 'a topic that was renamed, split or merged as an integration branch raises no alarm' '
	stack && git branch -m lower renamed && sheet pu "base master" "merge renamed" "merge upper" &&
	expect 0 -r pu && expect 0 -r --fresh pu && err_lacks warning &&
	topic upper more && git branch middle upper^ && expect 0 --add=middle -r pu && err_lacks warning &&
	sheet seen "base master" "merge pu" && expect 0 -r seen && err_lacks warning
'

test_expect_success 'commits of master that two topics share are not those of the one that is left out' '
	git branch old && commit up 1 && topic a file from-a old && topic b file from-b && topic c &&
	sheet pu "base old" "merge a" "merge b" "merge c" && expect 2 -r --on-failure=skip pu && err_lacks "brings in"
'

test_expect_success 'the top of a stack graduates only with its bottom' '
	stack && old=$(git rev-parse refs/int/next) &&
	expect 128 --graduate=upper --onto=next pu && err_has "1 commit of '\''lower'\''" &&
	same next master && same refs/int/next "$old" &&
	run_hints && is "$(files next)" "file lower.txt upper.txt" &&
	expect 0 --cat next && out_is "merge master" "merge lower" "merge upper"
'

test_expect_success 'so does one that forks from the middle, and so it is for a branch with no sheet' '
	stack && topic lower later && expect 0 -r pu &&
	expect 128 --graduate=upper --onto=master pu && run_hints && is "$(files master)" "file later lower.txt upper.txt"
'

test_expect_success 'the bottom graduates alone, and the top after it' '
	stack && expect 0 --graduate=lower --onto=next pu && expect 0 --graduate=upper --onto=next pu && err_lacks warning
'

test_expect_success 'a topic on an old version does not graduate, even with the new one' '
	stack && reroll && expect 128 --graduate=lower --graduate=upper --onto=next pu && err_has "have it rebased" && same next master
'

test_expect_success 'several graduate with their pins, and with the fixup that they need together' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	resolve glue glue && expect 0 --record-fixup=b --with=a -r && expect 0 --pin=a pu && topic a later &&
	git branch next master && sheet next "merge master" &&
	expect 0 --graduate=b --graduate=a --onto=next pu && is "$(files next)" "a.txt b.txt file glue" &&
	expect 0 -s --exit-code next
'

test_expect_success 'a graduation that fails, is skipped or is aborted leaves the sheet and its fixups as they were' '
	conflicting_sheet && topic a file && git branch next master && sheet next "merge master" && old=$(git rev-parse refs/int/next) &&
	expect 1 --graduate=c --onto=next --test="! test -f c.txt" pu &&
	expect 1 --graduate=a --graduate=b --onto=next --on-failure=skip pu && err_has "all or nothing" &&
	expect 1 --graduate=a --graduate=b --onto=next pu && expect 1 --skip && err_has "all or nothing" &&
	expect 1 --graduate=a --graduate=b --onto=next pu && expect 0 --abort && out_lacks "stay" &&
	same refs/int/next "$old" && same next master && on master
'

test_expect_success 'a graduation goes on after a stop, however long, and after a change to its sheet' '
	conflicting_sheet && git branch next master && sheet next "merge master" &&
	expect 1 --graduate=a --graduate=b --onto=next pu && git prune --expire=now && resolve && expect 0 --continue &&
	expect 0 --cat next && out_is "merge master" "merge a" "merge b" &&
	topic d file from-d && expect 0 --add=d pu && expect 1 --graduate=d --onto=next pu &&
	expect 0 --add=c next && resolve all && expect 0 --continue &&
	expect 0 --cat next && out_is "merge master" "merge a" "merge b" "merge d" "merge c" && holds next c
'

test_expect_success 'a fixup that is made at the stop of a graduation gets its line' '
	conflicting_sheet && sheet jch "base master" "merge a" &&
	expect 1 --graduate=b --onto=jch pu && resolve && resolve glue glue && expect 0 --continue &&
	expect 0 --cat jch && out_has "fixup refs/reintegrate/fixups/jch/b" && expect 0 -s --exit-code jch
'

test_expect_success 'a topic that is behind the remote and the last build does not graduate' '
	topic a && git branch next && sheet next "merge master" && sheet pu "base master" "merge a" &&
	topic a fix && add_origin && expect 0 -r pu && git branch -f a a^ &&
	expect 128 --graduate=a --onto=next pu && same next master &&
	run_hints && expect 0 --graduate=a --onto=next pu && test -f fix
'

test_expect_success 'nor does one that is behind the published build, though this clone has built it since' '
	topic a && git branch next && sheet next "merge master" && sheet pu "base master" "merge a" &&
	topic a fix && add_origin && expect 0 -r --push pu && git branch -f a a^ && expect 0 -r pu &&
	expect 128 --graduate=a --onto=next pu && same next master &&
	run_hints && expect 0 --graduate=a --onto=next pu && test -f fix
'

test_expect_success 'a family is not built for a push that would take a topic back, though its base is only on the remote' '
	topic a && topic z && sheet pu "base master" "merge a" && sheet top "base pu" "merge z" && topic z more && add_origin &&
	expect 0 -r --all --push && enter_clone new a z && git branch -f z z^ &&
	expect 128 --fetch -r --all --push && err_has "would take commits" && absent refs/heads/pu && absent refs/heads/top
'

test_expect_success 'a topic that the old next had lost to a revert on master is not in a new next that merges the old' '
	topic a && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	git checkout -q master && squash a && expect 0 --remove=a -r next && git checkout -q master && git revert --no-edit HEAD && expect 0 -r next &&
	git branch old next && git checkout -q -B next master && git merge -q --no-ff -m "Merge the old next" old && test ! -e a.txt &&
	expect 1 --add=a -r next && err_has "was reverted"
'

test_expect_success 'a fixup that waits in next is not applied once pu has dropped it' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	resolve x wrong && expect 0 --record-fixup=b --with=a -r &&
	git branch next master && sheet next "merge master" && expect 0 --graduate=b --onto=next pu &&
	expect 0 --drop-fixup=b -r pu && resolve x right && expect 0 --record-fixup=b --with=a -r &&
	expect 0 --graduate=a --onto=next pu && is "$(files next)" "a.txt b.txt file right" && err_has "dropped in '\''pu'\''" &&
	run_hints && expect 0 -r next && err_lacks warning
'

test_expect_success 'the bottom of a stack is reverted only with what stands on it' '
	stack && topic top top.txt top upper && sheet next "merge master" "merge lower" "merge upper" "merge top" && expect 0 -r next &&
	expect 128 --revert=lower next && err_has "would break" && err_has upper && err_has top &&
	run_hints && is "$(files next)" file && expect 0 -r next && expect 0 -s --exit-code next
'

test_expect_success 'a topic that came in with the one above it goes only with that, and the other way round' '
	stack && sheet next "merge master" "merge upper" "merge lower" && expect 0 -r next &&
	expect 128 --revert=lower next && expect 128 --revert=upper next && err_has "would break '\''lower'\''" &&
	run_hints && is "$(files next)" file && expect 0 -r next
'

test_expect_success 'a topic that is built on a reverted one says which' '
	stack && expect 0 --graduate=lower --onto=next pu && expect 0 --revert=lower next &&
	expect 1 --add=upper -r next && err_has "it is built on '\''lower'\'', which was reverted"
'

test_expect_success 'a build on an older build of its base than the published one is not pushed' '
	topic a && topic b && add_origin && sheet jch "base master" "merge a" && sheet seen "base jch" "merge b" &&
	expect 0 -r --all --push && topic a more && git push -q origin a && expect 0 -r --all && expect 0 --push seen &&
	enter_clone night && git config integration.prefix origin/ &&
	expect 128 --fetch -r --push seen && run_hints && git cat-file -e origin/seen:more
'

test_expect_success 'where no build shows which of two topics is the lower, each names the other' '
	topic lower && topic upper upper.txt upper lower && topic lower more && git branch next && sheet next "merge master" &&
	sheet pu "base master" "merge upper" "merge lower" && expect 0 -r pu &&
	expect 128 --graduate=lower --onto=next pu && expect 0 --graduate=upper --onto=next pu && err_has "shares 1 commit with"
'

test_expect_success 'a topic that was forked from next does not graduate to master' '
	git branch next && sheet next "merge master" && topic next by-hand && topic a a.txt a next && sheet pu "base master" "merge a" &&
	expect 128 --graduate=a --onto=master pu && err_has "change by-hand" && expect 0 --graduate=a --onto=next pu
'

test_expect_success 'a commit that is split off into a topic of its own is that topic'\''s' '
	topic big && topic big second && sheet pu "base master" "merge big" && expect 0 -r pu &&
	git branch part big && git branch -f big big^ && expect 0 --add=part -r pu && err_lacks "brings in"
'

test_done
