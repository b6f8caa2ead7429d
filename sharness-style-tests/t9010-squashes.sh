#!/bin/sh
# What has landed, as only the other versions of a topic, its stack or our builds can show.
. ./test-lib.sh

glue() { git switch -q pu && resolve glue glue; }

test_expect_success 'a squash of the built branch lands all its topics, also nights later' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && squash pu &&
	for night in 1 2 3 4; do
		git switch -q master && commit a.txt "night $night" && expect 0 -r pu && same pu master || return
	done &&
	expect 0 --prune pu && expect 0 --cat pu && out_is "base master"
'

test_expect_success 'a topic of which the squashed build took nothing has not landed' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b -s ours" && expect 0 -r pu && squash pu &&
	expect 0 --prune pu && expect 0 --cat pu && out_is "base master" "merge b -s ours"
'

test_expect_success 'a squash that resolves a conflict as the build did is recognised' '
	topic a file from-a && topic b file from-b && sheet pu "base master" "merge a" "merge b" &&
	expect 1 -r pu && resolve && expect 0 --continue && squash a && commit file resolved "squash b" &&
	commit file later && expect 0 -r pu && same pu master && out_has "merge b (landed by squash)"
'

test_expect_success 'a squash of the top of a stack lands the bottom, and its other branches go on' '
	topic a && topic a a2 && topic b a.txt changed a && topic c c.txt c a &&
	sheet pu "base master" "merge a" "merge b" "merge c" && expect 0 -r pu && squash b && git branch -q -D b &&
	expect 0 --prune -r pu && is "$(cat a.txt)" changed && test -f c.txt && err_lacks warning &&
	expect 0 --cat pu && out_is "base master" "merge c" &&
	git switch -q master && commit more more && expect 0 -r pu && is "$(cat a.txt)" changed && err_lacks warning
'

test_expect_success 'a topic whose last commits cancel each other out has landed' '
	topic a && topic a debug && git switch -q a && git revert --no-edit HEAD && squash a &&
	sheet pu "base master" "merge a" && expect 0 --prune pu && expect 0 --cat pu && out_is "base master"
'

test_expect_success 'a pinned version has landed with a later one' '
	topic a && topic a scaffold && sheet pu "base master" "merge a" && expect 0 -r pu && expect 0 --pin=a pu &&
	git switch -q a && git rm -q scaffold && commit a2 more && squash a &&
	expect 0 -r pu && same pu master && expect 0 --prune pu && expect 0 --cat pu && out_is "base master"
'

test_expect_success 'a pinned version has landed with its re-roll, but not with other work of that name' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && expect 0 --pin=a --pin=b pu &&
	git branch -q -D a b && topic a a.txt second && topic b other && squash a && squash b &&
	expect 0 -r pu && is "$(cat a.txt)" second && is "$(files pu)" "a.txt b.txt file other"
'

test_expect_success 'next knows of a later version that only pu has built' '
	topic a && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	topic a a2 && sheet pu "base master" "merge a" && expect 0 -r pu && squash a && git branch -q -D a &&
	expect 0 --prune -r next && expect 0 --cat next && out_is "merge master"
'

test_expect_success 'the nightly pushes after a topic of a pattern was squashed and deleted' '
	topic x/a && topic x/b && topic x/b b2 && git branch pu && add_origin && sheet pu "base master" "merge x/*" &&
	expect 0 -r --push pu && squash x/b && commit more more && git push -q origin master :x/b &&
	enter_clone night && expect 0 --prefix=origin/ --fetch -r --push pu && err_lacks warning &&
	holds origin/pu origin/master
'

test_expect_success 'a union rule does not add the lines of a landed topic again in silence' '
	commit NEWS "head\ntail" && topic a NEWS "head\n- a\ntail" && topic a && commit NEWS "head\n- m\ntail" &&
	resolve a a.txt && commit NEWS "head\n- m\n- a, reworded\ntail" &&
	sheet pu "base master" "resolve NEWS union" "merge a" && expect 0 -r pu && err_has "seems to have landed" &&
	run_hints && expect 0 -r pu && same pu master
'

test_expect_success 'two topics that each add a line under a union rule raise no alarm' '
	commit NEWS "head\ntail" && topic a NEWS "head\n\n- a\ntail" && topic b NEWS "head\n\n- b\ntail" &&
	sheet pu "base master" "resolve NEWS union" "merge a" "merge b" && expect 0 -r pu && err_lacks warning
'

test_expect_success 'a fixup applies once its partner has landed with a commit that was built only later' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	glue && expect 0 --record-fixup=b --with=a -r && topic a a.txt reviewed && expect 0 -r pu &&
	squash a && git branch -q -D a && expect 0 --remove=a -r pu && test -f glue
'

test_expect_success 'a fixup is named if its partner may have landed with a commit that we never saw' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	glue && expect 0 --record-fixup=b --with=a -r && expect 0 --park=a -r && err_lacks warning &&
	topic a a.txt reviewed && squash a && git branch -q -D a &&
	expect 0 -r pu && err_has "may have landed in another form" && ! test -f glue &&
	run_hints && expect 0 -r pu && err_lacks warning
'

test_expect_success 'a fixup is named if its partner may have landed, though another version of that was reverted' '
	topic a old && git branch first a && git branch -q -D a && topic a file mine && topic a && topic b &&
	sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && glue && expect 0 --record-fixup=b --with=a -r &&
	git switch -q master && git merge -q --squash a && commit file ours "a, changed" &&
	git branch -f a first && git merge -q --no-ff --no-edit a && git revert --no-edit -m1 HEAD &&
	expect 0 --remove=a -r pu && err_has "may have landed in another form" && ! test -f glue
'

test_expect_success 'the fixup of two topics of a pattern is named if one has landed, and the other may have' '
	topic x/a && topic x/b && sheet pu "base master" "merge x/*" && expect 0 -r pu &&
	glue && expect 0 --record-fixup=x/b --with=x/a -r && topic x/a more && squash x/a && squash x/b &&
	git branch -q -D x/a x/b && expect 0 -r pu && err_has "may have landed in another form"
'

test_expect_success 'the fixup of two landed topics of a pattern stays, until the base has it' '
	topic x/a && topic x/b && topic x/c && sheet pu "base master" "merge x/*" && expect 0 -r pu &&
	glue && expect 0 --record-fixup=x/b --with=x/a -r && squash x/a && squash x/b && git branch -q -D x/a x/b &&
	expect 0 --prune -r pu && test -f glue && err_lacks warning && expect 0 -s --exit-code pu &&
	git switch -q master && commit glue glue && expect 0 --prune pu && absent refs/reintegrate/fixups/pu/x/b
'

test_expect_success 'a fixup stays with a topic that goes on, and is not for the next one of its name' '
	topic x/fix && topic x/other && sheet pu "base master" "merge x/*" && expect 0 -r pu &&
	glue && expect 0 --record-fixup=x/fix -r && squash x/fix &&
	topic x/fix more && expect 0 -r pu && test -f glue &&
	squash x/fix && git branch -q -D x/fix && topic x/fix new &&
	expect 0 -r pu && ! test -f glue && err_has "made for an earlier" && expect 0 -s --exit-code pu &&
	expect 0 -r pu && run_hints && expect 0 -r pu && err_lacks warning
'

test_expect_success 'a revert, merged up from maint, of what a topic merely forked after is not its own' '
	git branch maint && topic x && commit m m && git merge -q --no-ff --no-edit x && topic new &&
	git switch -q maint && git merge -q --no-ff --no-edit x && git revert --no-edit -m1 HEAD &&
	git switch -q master && git merge -q --no-edit maint &&
	sheet pu "base master" "merge new" && expect 0 -r pu && is "$(files pu)" "file m new.txt" &&
	sheet pu "base master" "merge x" && expect 1 -r pu && err_has "reverted"
'

test_expect_success 'a commit at a pause does not count as dropping a topic that has landed' '
	topic a && squash a && sheet pu "base master" "merge a" pause && expect 1 -r pu && commit by-hand x &&
	expect 0 --continue && err_lacks "moved off"
'

test_expect_success 'a topic whose commits are reverted by their ids after a squash has not landed' '
	topic a && topic b && topic c c.txt c b && sheet pu "base master" "merge a" "merge b" "merge c" && expect 0 -r pu && squash pu &&
	git revert --no-edit a && expect 0 --prune pu && expect 0 --cat pu && out_is "base master" "merge a"
'

test_expect_success 'nor has one that the squashed build had taken out again' '
	topic a && topic b && git switch -q -c out a && git revert --no-edit a &&
	sheet pu "base master" "merge a" "merge b" "pick out" && expect 0 -r pu && squash pu &&
	expect 0 --prune pu && expect 0 --cat pu && out_is "base master" "merge a" "pick out"
'

test_expect_success 'other work in the same file, under the same name, does not replace a pinned version' '
	topic docs file "base\nfirst" && sheet pu "base master" "merge docs" && expect 0 -r pu && expect 0 --pin=docs pu &&
	git switch -q -C docs master && commit file "other\nbase" "something else" && squash docs &&
	expect 0 -r pu && is "$(cat file)" other base first
'

test_expect_success 'a fixup that the base has had, and taken out, does not come back' '
	topic x/a && topic x/b && sheet pu "base master" "merge x/*" && expect 0 -r pu &&
	glue && expect 0 --record-fixup=x/b --with=x/a -r && squash pu && git branch -q -D x/a x/b &&
	git rm -q glue && git commit -q -m "no glue" && expect 0 -r pu && same pu master
'

test_expect_success 'a new topic is not held back at a landed one of its name' '
	topic a && sheet pu "base master" "merge a" && expect 0 -r pu && squash a && git branch -q -D a &&
	topic a file from-a && commit file from-master && expect 2 -r --on-failure=hold pu && out_has "left out"
'

test_expect_success 'a squash of the built branch is still known after builds on an older base' '
	topic a && topic b && commit old old && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && squash pu &&
	expect 0 -r pu && git switch -q master && git branch stale master~2 &&
	for night in 1 2 3; do
		topic stale "night-$night" && sheet pu "base stale" "merge a" "merge b" "pick stale~$((night - 1))" "commit" "  $night" &&
		topic extra "extra-$night" && expect 0 --add=extra -r pu && git switch -q master || return
	done &&
	sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && same pu master
'

test_expect_success 'a branch on pu knows a deleted topic that comes with the new pu' '
	topic a && topic z && sheet pu "base master" "merge a" && sheet top "base pu" "merge z" && expect 0 -r --all top &&
	git switch -q master && git merge -q --squash z && git commit -q -m squash && git branch -q -D z &&
	expect 0 -r --all top && is "$(files top)" "a.txt file z.txt"
'

test_expect_success 'a push goes through when another version than the published one has landed, and its branch is gone' '
	topic f/a && topic f/b && sheet pu "base master" "merge f/*" && expect 0 -r pu && add_origin && expect 0 --push pu &&
	git branch -f f/a master && git switch -q f/a && commit other other && expect 0 -r pu && squash f/a &&
	git branch -q -D f/a && git push -q origin master :f/a && expect 0 -r --push pu && same origin/pu pu
'

test_expect_success 'a version that takes its own commit back does not land that commit for another version' '
	topic low && topic up up.txt up low && git switch -q up && git revert --no-edit HEAD && sheet pu "base master" "merge up" && expect 0 -r pu &&
	git switch -q master && commit m m && git cherry-pick low && git branch -f up up^ && topic up more &&
	expect 0 -r pu && is "$(files pu)" "file low.txt m more up.txt"
'

test_expect_success 'an author can take back a commit that landed in a squash of the built branch' '
	topic a && topic b && commit m m && git cherry-pick a && topic a a2 && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	squash pu && git switch -q a && git revert --no-edit HEAD && expect 0 -r pu && is "$(files pu)" "a.txt b.txt file m"
'

test_expect_success 'a squash that was reverted has not landed, though next has reverted the topic too' '
	topic a && git branch next && sheet next "merge master" "merge a" && sheet pu "base master" "merge a" "merge b" &&
	expect 0 -r next && expect 0 --revert=a next && topic b && expect 0 --add=b -r next &&
	squash a && git revert --no-edit HEAD && topic a more &&
	expect 0 -r pu && is "$(files pu)" "a.txt b.txt file more"
'

test_expect_success 'a topic has not landed in a branch just because a later master has the files of that' '
	topic y && topic z && git branch next && sheet pu "base master" "merge y" && expect 0 -r pu && git switch -q master &&
	git merge -q z && git revert --no-edit z && squash y && sheet next "merge master" && expect 0 -r next &&
	sheet top "base pu" "merge z" && expect 0 -r top && is "$(files top)" "file y.txt z.txt"
'

# old merges 'side' in two parts, and then runs the command. t stands on old, and master copies side.
on_old_branch() {
	topic side one 1 && topic side two 2 && git switch -q -c old && git merge -q --no-ff --no-edit side~ && git tag first &&
		git merge -q --no-ff --no-edit side && eval "$1" && git switch -q master && topic t t.txt t old &&
		commit other more && git cherry-pick side~ side && sheet pu 'base master' 'merge t' && expect 0 --rebuild pu
}

test_expect_success 'a topic on a branch that has reverted a merge leaves the copy that the base has taken' '
	on_old_branch "git revert -m 1 --no-edit first" && is "$(files pu)" "file one other t.txt two" && err_lacks warning
'

test_expect_success 'what it has changed below the reverted merge still counts, with a warning, and does not graduate' '
	on_old_branch "git revert -m 1 --no-edit HEAD && git rm -q one && git commit -q -m gone" &&
	is "$(files pu)" "file other t.txt two" && err_has "has taken back changes" && err_has "    one" &&
	git branch before master && expect 128 --graduate=t --onto=master pu && err_has "have it rebased" && same master before
'

test_expect_success 'a topic that has merged another may remove a part of it, though the base has a copy' '
	topic side one && topic side one again && topic side two && git switch -q -c t && git merge -q --no-ff --no-edit side &&
	git rm -q one && git commit -q -m gone && git switch -q master && commit other more && squash side &&
	sheet pu "base master" "merge t" && expect 0 --rebuild pu && is "$(files pu)" "file other two" && err_has "has taken back changes"
'

test_expect_success 'a topic that has merged another and changed its lines gets no warning' '
	topic side one 1 && git switch -q -c t && git merge -q --no-ff --no-edit side && commit one better &&
	git switch -q master && commit other more && squash side && sheet pu "base master" "merge t" &&
	expect 0 --rebuild pu && is "$(git show pu:one)" better && err_lacks warning
'

test_expect_success 'nor does one whose merged topic the base has changed since, or whose revert was reverted' '
	topic side one 1 && topic side two 2 && git switch -q -c t && git merge -q --no-ff --no-edit side &&
	git revert -m 1 --no-edit HEAD && git revert --no-edit HEAD && commit t.txt t &&
	git switch -q master && commit other more && squash side && git rm -q one && git commit -q -m gone &&
	sheet pu "base master" "merge t" && expect 0 --rebuild pu && is "$(files pu)" "file other t.txt two" && err_lacks warning
'

test_expect_success 'a merge that a squashed topic has reverted does not keep the topic above it from changing its files' '
	topic side && git switch -q -c low && git merge -q --no-ff --no-edit side && git revert -m 1 --no-edit HEAD &&
	commit debug yes && commit kept low && git switch -q -c top && git rm -q debug && git commit -q -m gone && squash low &&
	sheet pu "base master" "merge top" && expect 0 --rebuild pu && is "$(files pu)" "file kept" && err_lacks warning
'

test_expect_success 'lines that leave a copy are named, whichever topic merged it first, and whatever else changes in the file' '
	commit long "$(lines)" && topic side long "$(lines 1 a)" && topic side long "$(lines 1 a 12 z)" &&
	for name in one two; do
		git switch -q -c $name master && git merge -q --no-ff --no-edit side && commit $name.txt $name || return
	done &&
	commit long "$(lines 1 better)" && git switch -q master && commit other more && squash side &&
	sheet pu "base master" "merge one" "merge two" && expect 0 --rebuild pu && err_has "has taken back" && err_has "    long"
'

test_done
