#!/bin/sh
# An append-only branch through reverts and releases.
. ./test-lib.sh

cooking() {
	topic a && topic b && git branch next && sheet next 'merge master' 'merge a' 'merge b' && expect 0 -r next && git switch -q master
}

# The same, pushed, and with a nightly clone that has built it too.
shared() {
	cooking && add_origin && expect 0 --push next && home=$PWD &&
		enter_clone night && git config integration.prefix origin/ && night && cd "$home" || return
}

night() { (cd ../night && expect "${1-0}" --fetch -r --push next); }
published() { git -C ../origin.git ls-tree --name-only next | xargs; }
release() { git switch -q master && git merge -q --no-ff --no-edit a && git push -q origin master; }

test_expect_success 'next goes on after master has reverted its own commit, and an author theirs' '
	cooking && commit x x && topic a oops && expect 0 -r next &&
	git switch -q master && git revert --no-edit HEAD && git switch -q a && git revert --no-edit HEAD &&
	expect 0 -r next && git switch -q master && commit y y && expect 0 -r next &&
	is "$(files next)" "a.txt b.txt file y" && expect 0 -s --exit-code next
'

test_expect_success 'a commit of master that is reverted on next does not stop merge master' '
	cooking && commit x x && expect 0 -r next && git revert --no-edit master && expect 0 -r next &&
	expect 0 -s --exit-code next && expect 128 --revert=master next && err_has "no topic"
'

test_expect_success 'a squash and its revert leave the topic in next if a plain merge brings both, and take it out if ours does' '
	cooking && topic a a2 && expect 0 -r next && squash a &&
	git revert --no-edit HEAD && git switch -q next && git merge -q --no-edit master &&
	expect 0 -r next && is "$(files next)" "a.txt a2 b.txt file" && expect 0 -s --exit-code next &&
	git reset -q --hard HEAD^ && expect 2 -r next && is "$(files next)" "b.txt file" && expect 1 -s --exit-code next
'

test_expect_success 'if they come in one by one, the topic is out, and is said to be' '
	cooking && topic a a2 && expect 0 -r next && squash a &&
	expect 0 -r next && git switch -q master && git revert --no-edit HEAD &&
	expect 2 -r next && is "$(files next)" "b.txt file" && expect 1 -s --exit-code next &&
	sheet next "merge master" "merge a --reapply" "merge b" && expect 0 -r next && test -f a2 && expect 0 -s --exit-code next
'

test_expect_success 'a topic that forks from master after a once reverted one has landed is not reverted' '
	cooking && expect 0 --revert=a next && git switch -q master && git merge -q --no-ff --no-edit a && topic c &&
	expect 0 --add=c -r next && test -f c.txt
'

test_expect_success 'no rule keeps the lines of a topic that is reverted, and an abort parks nothing' '
	commit NEWS "head\ntail" && topic a NEWS "head\n- a\ntail" && topic b NEWS "head\n- b\ntail" && git branch next &&
	sheet next "resolve NEWS union" "merge a" "merge b" && expect 0 -r next && old=$(git rev-parse refs/int/next) &&
	log=$(git rev-parse refs/reintegrate/builds/next) && expect 0 -r next && same refs/reintegrate/builds/next "$log" &&
	expect 1 --revert=a next && expect 0 --abort && same refs/int/next "$old" &&
	expect 1 --revert=a next && resolve "head\n- b\ntail" NEWS && expect 0 --continue && expect 0 --cat next && out_has ". merge a"
'

test_expect_success 'a revert leaves the commits of master that the topic brought along' '
	git branch next && commit up up && topic a && sheet next "merge a" && expect 0 -r next &&
	expect 0 --revert=a next && is "$(files next)" "file up"
'

test_expect_success 'a second revert takes --reapply off the line' '
	cooking && expect 0 --revert=a next && sheet next "merge a --reapply" && expect 0 -r next &&
	expect 0 --revert=a next && expect 0 --cat next && out_is ". merge a" && is "$(files next)" "b.txt file"
'

test_expect_success 'a topic that the nightly added to while it was reverted is named, and can be reverted whole' '
	shared && topic a more && git push -q origin a && night && expect 128 --revert=a --push next &&
	git fetch -q && git merge -q --no-edit origin/next &&
	expect 0 --fetch -r next && err_has "only partly reverted" && cp "$WORK/err" ../hints && expect 1 -s --exit-code next &&
	cp ../hints "$WORK/err" && run_hints && is "$(files next)" "b.txt file" && expect 0 -r next && expect 0 -s --exit-code next
'

test_expect_success '--create --append-only writes a sheet with no base' '
	expect 0 --create --append-only next && expect 0 --cat next && out_is "merge master" && expect 129 --append-only -r next
'

test_expect_success '--generate --append-only has a line for each topic that is cooking, and a rewind gives the same files' '
	topic landed && topic twice && topic ahead && topic bad && topic gone && topic x file from-x && topic y file from-y &&
	git switch -q -c next && for name in landed twice ahead bad gone x; do git merge -q --no-ff --no-edit $name || return; done &&
	! git merge -q --no-edit y && resolve && git commit -q --no-edit &&
	git revert --no-edit -m1 ":/Merge branch .bad." && commit hotfix hotfix &&
	topic twice more && git merge -q --no-commit twice && resolve glue glue && git commit -q --no-edit &&
	git switch -q master && git merge -q --no-ff --no-edit landed && git switch -q next && git merge -q --no-edit master &&
	topic ahead unreviewed && gone=$(git rev-parse gone) && git branch -q -D gone && old=$(git rev-parse next) &&
	expect 0 --generate --append-only --learn next && expect 0 --cat next &&
	out_is "merge master" "merge twice" "fixup refs/reintegrate/fixups/next/twice" "merge ahead --at=$(git rev-parse ahead^)" \
		". merge bad" "merge gone --at=$gone" "merge x" "merge y" "pick $(git rev-parse ":/change hotfix")" &&
	expect 0 -r next && same next "$old" && err_lacks warning && expect 0 -s --exit-code next &&
	expect 0 --rewind --autocontinue next && err_lacks warning && lacks next "$old" && lacks next bad &&
	same "next^{tree}" "$old^{tree}" && expect 0 -s --exit-code next
'

test_expect_success 'a rewind is pushed, the nightly follows, and a second one changes nothing' '
	shared && release && expect 0 --remove=b --rewind --push next && same next master && is "$(published)" "a.txt file" &&
	night && is "$(published)" "a.txt file" && same origin/next "$(git -C ../night rev-parse next)" &&
	expect 0 --add=b --rewind --push next && git for-each-ref >../before && expect 0 --rewind --push next &&
	git for-each-ref | diff - ../before
'

test_expect_success 'a rewind can be tried, tested, built on and pushed later, also without atomic pushes' '
	shared && release && old=$(git rev-parse next) && expect 0 --rewind -n next && same next "$old" &&
	expect 1 --rewind --test="! test -f b.txt" next && same next "$old" &&
	expect 0 --rewind next && expect 0 -s --exit-code next && topic b more && git push -q origin b && expect 0 --fetch -r next &&
	git -C ../origin.git config receive.advertiseAtomic false && expect 0 --push next && lacks origin/next "$old" && same origin/next next
'

test_expect_success 'a rewind can be undone, before and after its push' '
	shared && release && old=$(git rev-parse next) && expect 0 --rewind next && expect 0 --undo next && same next "$old" &&
	expect 0 --rewind --push next && night && expect 0 --fetch --undo --push next && same origin/next "$old" &&
	night && git fetch -q && holds origin/next "$old"
'

test_expect_success 'a rewind is not pushed over a commit that it has not kept' '
	shared && release && expect 0 --rewind next &&
	(cd ../night && commit hotfix hotfix && git push -q origin next) && hotfix=$(git -C ../night rev-parse next) &&
	expect 128 --push next && git fetch -q && expect 128 --push next && err_has "change hotfix" && same origin/next "$hotfix" &&
	run_hints 2>../said && grep -q "add .pick" ../said && is "$(published)" "a.txt b.txt file" &&
	lacks origin/next "$hotfix" && holds refs/reintegrate/builds/next "$hotfix"
'

test_expect_success 'a rewind that a nightly has overtaken is named' '
	shared && release && expect 0 --rewind next && night && expect 0 --fetch next && err_has "no longer counts" &&
	old=$(git rev-parse origin/next) && run_hints && expect 0 --push next && lacks origin/next "$old"
'

test_expect_success 'a rewind names the work by hand that it leaves out, and brings no reverted topic back' '
	cooking && git switch -q next && resolve glue glue && git commit -q --amend --no-edit && commit hotfix hotfix &&
	git revert --no-edit -m1 ":/Merge branch .a." && expect 128 --rewind next && run_hints &&
	expect 0 --rewind next && err_has "2 commits with work by hand" && is "$(files next)" "b.txt file" &&
	sheet next "merge b" "$(sed -n "s/.*add .\(pick [0-9a-f]*\).*/\1/p" "$WORK/err")" &&
	expect 0 -r next && is "$(files next)" "b.txt file glue hotfix"
'

test_expect_success 'a rewind is refused where there is a base, and is not pushed from a stale clone' '
	shared && sheet pu "base master" && expect 128 --rewind pu && err_has "nothing to rewind" &&
	topic b more && git push -q origin b && night && git branch -f b b^ &&
	expect 128 --fetch --rewind --push next && run_hints && is "$(published)" "a.txt b.txt file more"
'

test_expect_success 'a rewind with plain git is followed, even if no record tells of it' '
	shared && old=$(git rev-parse next) && git push -q -f origin master:next && git branch -f next master &&
	expect 0 --remove=b --push next && (cd ../night && expect 0 --fetch --push next) && is "$(published)" file &&
	night && is "$(published)" "a.txt file" && git fetch -q && lacks origin/next "$old"
'

test_expect_success 'and so it is where the same commits come out again' '
	shared && git push -q -f origin master:next && night && is "$(published)" "a.txt b.txt file" &&
	git push -q -f origin master:next && (cd ../night && expect 0 --fetch --push next) && is "$(published)" file
'

test_expect_success 'also in the clone that has rewound it' '
	shared && git branch -f next master && git push -q -f origin next && topic c &&
	expect 0 --add=c -r --push next && is "$(published)" "a.txt b.txt c.txt file"
'

test_expect_success 'work of your own on the old history is neither lost nor pushed' '
	shared && git push -q -f origin master:next && cd ../night && commit mine mine && mine=$(git rev-parse next) &&
	expect 128 --fetch -r --push next && expect 128 --push next && is "$(published)" file &&
	run_hints && expect 0 -r --push next && lacks next "$mine" && git branch --contains "$mine" | grep -q next-
'

test_expect_success '--at-least moves no branch that has lost too many topics' '
	conflicting_sheet && expect 1 -r --on-failure=skip --at-least=3 pu && err_has "2 of its 3 topics" && absent pu &&
	expect 1 -n --on-failure=skip --at-least=67% pu && expect 2 -n --on-failure=skip --at-least=66% pu &&
	git config integration.atLeast 100% && expect 1 -r --on-failure=skip pu && absent pu &&
	expect 2 -r --on-failure=skip --at-least=0 pu &&
	expect 1 -r pu && expect 1 --skip && err_has "at least 3" &&
	expect 129 -r --at-least=101% pu && git config integration.atLeast many && expect 128 -r pu && err_has integration.atLeast
'

test_expect_success '--at-least counts the topics that a pattern has lost, but not those that have landed' '
	for name in a b c d; do topic f/$name || return; done && sheet pu "base master" "merge f/*" && expect 0 -r --no-checkout pu &&
	git merge -q f/a && git branch -q -D f/a && expect 0 --park=f/b -r --no-checkout --at-least=100% pu &&
	git branch -q -D f/c && expect 1 -r --at-least=80% pu && err_has "1 of its 2 topics" && err_has f/c
'

test_expect_success 'a rewind from a stale clone is not pushed, even after a build there' '
	shared && release && commit more more && git push -q origin master && night && git reset -q --hard master~2 &&
	expect 0 --fetch -r --push next && err_has "to catch up" &&
	expect 128 --fetch --rewind --push next && err_has "your '\''master'\'' is behind" &&
	expect 0 --rewind next && expect 128 --push next && run_hints && is "$(published)" "a.txt b.txt file more"
'

test_expect_success 'a revert leaves what has landed of the topic, and is refused once all of it has' '
	cooking && topic a fix && topic a more && expect 0 -r next && git switch -q master && git cherry-pick a^ &&
	git merge -q --no-edit b && expect 0 -r next && expect 0 --revert=a next && is "$(files next)" "b.txt file fix" &&
	expect 128 --revert=b next && err_has "if it has landed"
'

test_expect_success 'a topic that lands after next has reverted it comes back with master' '
	cooking && topic a a2 && expect 0 -r next && expect 0 --revert=a next && topic a a.txt mended &&
	git switch -q master && git merge -q --no-ff --no-edit a && expect 0 -r next && err_lacks warning &&
	is "$(files next)" "a.txt a2 b.txt file" && is "$(cat a.txt)" mended && expect 0 -s --exit-code next &&
	old=$(git rev-parse next) && expect 0 -r next && same next "$old"
'

test_expect_success 'and a fixup that waits for it goes in with that build' '
	cooking && expect 0 --revert=a next && git switch -q -c glue master && commit glue glue &&
	sheet next "merge master" "merge b" "fixup glue --with=a" && expect 0 -r next && absent next:glue &&
	git switch -q master && git merge -q --no-ff --no-edit a && expect 0 -r next &&
	is "$(files next)" "a.txt b.txt file glue" && expect 0 -s --exit-code next
'

test_expect_success 'so does each part of it, as it lands' '
	cooking && topic a a2 && topic a a3 && expect 0 -r next && expect 0 --revert=a next &&
	for step in "a~2 a.txt" "a~1 a.txt a2" "a a.txt a2 a3"; do
		git switch -q master && git merge -q --no-ff --no-edit "${step%% *}" && expect 0 -r next &&
		is "$(files next)" "${step#* } b.txt file" && expect 0 -s --exit-code next || return
	done
'

test_expect_success 'if master was merged by hand, the topic is named until a rewind' '
	cooking && expect 0 --revert=a next && topic a mend && git switch -q master && git merge -q --no-ff --no-edit a &&
	git switch -q next && git merge -q --no-edit master && expect 1 -s --exit-code next && expect 0 -r next && err_has "has landed" &&
	run_hints && is "$(files next)" "a.txt b.txt file mend" && expect 0 -s --exit-code next
'

test_expect_success '--reapply does not undo a revert that came after it' '
	cooking && expect 0 --revert=a next && sheet next "merge a --reapply" && expect 0 -r next &&
	git revert --no-edit HEAD && expect 1 -r next && err_has "after its line got --reapply" && ! test -f a.txt &&
	expect 0 --park=a next && expect 0 --add=a -r next && test -f a.txt
'

test_expect_success 'a topic of which only the last commit was reverted is adopted without that, and can be reverted' '
	cooking && topic a last && topic c && topic c c2 && git switch -q next && git merge -q --no-edit a && git merge -q --no-edit c &&
	git revert --no-edit a && git revert --no-edit c && expect 0 --revert=c next && is "$(files next)" "a.txt b.txt file" &&
	expect 0 --generate --append-only next && expect 0 -r next && expect 0 --rewind next && is "$(files next)" "a.txt b.txt file"
'

test_expect_success 'a topic is out of next once a squash of the built branch has come in, and then its revert' '
	cooking && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && git switch -q master &&
	git merge -q --squash pu && git commit -q -m both && expect 0 -r next && git switch -q master && git revert --no-edit HEAD &&
	expect 2 -r next && is "$(files next)" file && expect 1 -s --exit-code next &&
	topic a more && expect 2 -r --on-failure=skip next && is "$(files next)" file
'

test_expect_success 'next takes what master does to the lines of a squashed topic, with no conflict' '
	cooking && topic a a2 && expect 0 -r next && squash a &&
	commit a.txt later && git branch -q -D a && expect 0 --prune -r next && is "$(cat a.txt)" later && holds next master &&
	git switch -q master && commit more more && expect 0 -r next && same next^2 master && expect 0 -s --exit-code next
'

test_expect_success 'nor does a union rule double them' '
	commit NEWS "head\ntail" && topic a NEWS "head\n- a\ntail" && topic b NEWS "head\n- b\ntail" && git branch next &&
	sheet next "resolve NEWS union" "merge master" "merge a" "merge b" && expect 0 -r next && git switch -q master &&
	git merge -q --squash b && git commit -q -m squash && commit NEWS "head\n- b\n- m\ntail" &&
	expect 0 -r next && is "$(cat NEWS)" head "- a" "- b" "- m" tail && err_lacks warning
'

test_expect_success 'a commit of a squashed topic that master reverts leaves next too' '
	cooking && topic a last && expect 0 -r next && squash a &&
	git revert --no-edit a && expect 2 -r next && is "$(files next)" "a.txt b.txt file"
'

test_expect_success 'a topic that next has reverted comes back with its squash' '
	cooking && expect 0 --revert=a next && squash a &&
	expect 0 -r next && test -f a.txt && expect 0 -s --exit-code next
'

test_expect_success 'a topic that grew and was squashed is not merged after master has changed it' '
	cooking && topic a a2 && topic a a3 && squash a && git rm -q a3 && commit a2 better &&
	expect 0 -r next && is "$(files next)" "a.txt a2 b.txt file" && is "$(cat a2)" better && expect 0 -s --exit-code next
'

test_expect_success 'and leaves next whole if master has reverted the squash' '
	cooking && topic a a2 && squash a && git revert --no-edit HEAD &&
	expect 2 --on-failure=skip -r next && is "$(files next)" "b.txt file" && expect 0 --park=a -r next
'

test_expect_success 'a topic that was amended and then squashed loses in next what it dropped' '
	topic a && topic a a2 && git branch next && sheet next "merge master" "merge a" && sheet pu "base master" "merge a" &&
	expect 0 -r next && git switch -q a && git mv a2 a3 && git commit -q --amend --no-edit && expect 0 -r pu && squash a &&
	expect 0 -r next && is "$(files next)" "a.txt a3 file"
'

test_expect_success 'a topic on top of a squashed one does not bring back what master has deleted' '
	cooking && topic a a2 && git switch -q -c u a && commit u u && sheet pu "base master" "merge a" "merge u" && expect 0 -r pu &&
	squash a && git branch -q -D a && git rm -q a2 && git commit -q -m obsolete && expect 0 -r pu &&
	expect 0 --graduate=u --onto=next pu && is "$(files next)" "a.txt b.txt file u"
'

test_expect_success 'one commit that next has reverted comes back with the squash of its topic' '
	cooking && topic a a2 && expect 0 -r next && git revert --no-edit a~ && squash a &&
	expect 0 -r next && is "$(files next)" "a.txt a2 b.txt file"
'

test_expect_success 'a rebased topic that master reverts commit by commit leaves next whole' '
	cooking && topic a a2 && expect 0 -r next && git switch -q master && commit m m && git cherry-pick master..a &&
	git revert --no-edit HEAD HEAD~ && expect 2 -r next && is "$(files next)" "b.txt file m"
'

test_expect_success 'next gets a topic back that master merges after reverting its squash' '
	cooking && squash a && git revert --no-edit HEAD && expect 2 -r next &&
	git switch -q master && git merge -q --no-ff --no-edit a && expect 0 -r next && err_lacks warning &&
	is "$(files next)" "a.txt b.txt file" && expect 0 -s --exit-code next
'

test_expect_success 'a squash of next lands its topics, but for one that it has reverted' '
	cooking && topic a a2 && topic c && expect 0 --add=c -r next && expect 0 --revert=b next &&
	sheet pu "base master" "merge a" "merge b" "merge c" && squash next && git rm -q a2 && git commit -q -m obsolete &&
	expect 0 -r pu && is "$(files pu)" "a.txt b.txt c.txt file" && expect 0 -r next && is "$(files next)" "a.txt c.txt file"
'

test_expect_success 'and that is still known when next has gone on' '
	for name in a b c d e f g; do topic f/$name $name || return; done && git branch next && sheet next "merge master" "merge f/*" &&
	expect 0 -r next && squash next && git rm -q a && git commit -q -m obsolete &&
	for name in h i j k; do topic f/$name $name && expect 0 -r next || return; done &&
	expect 0 --rewind next && is "$(files next)" "b c d e f file g h i j k" && test "$(git rev-list --merges --count master..next)" = 4
'

test_expect_success 'adopting next does not pick the commit that reapplied a topic' '
	cooking && squash a && git revert --no-edit HEAD && expect 2 -r next && topic a a2 &&
	sheet next "merge master" "merge a --reapply" "merge b" && expect 0 -r next && expect 0 --revert=a next &&
	expect 0 --generate --append-only --learn next && expect 0 --rewind next && is "$(files next)" "b.txt file"
'

test_expect_success 'next sees that master has merged and reverted another version of a topic' '
	cooking && git switch -q -c other a && commit o o && topic a a2 && expect 0 -r next && git switch -q master &&
	git merge -q --no-ff --no-edit other && git revert --no-edit -m 1 HEAD && expect 2 -r next && ! test -f a.txt
'

test_expect_success 'a revert does not count against commits whose change the merge did not bring' '
	commit NEWS head && topic a NEWS "head\\n- a" && git branch early a && topic a bad && git switch -q -c next &&
	commit NEWS "head\\n- m\\n- a" && ! git merge -q a && git checkout -q --ours NEWS && git commit -q -a --no-edit &&
	git revert --no-edit -m 1 HEAD && topic early more && sheet next "merge early" && expect 0 -r next && is "$(files next)" "NEWS file more"
'

test_expect_success 'a squashed topic stays landed when a topic on its first commit comes into next' '
	topic a && git switch -q -c u a && commit u u && topic a a2 && squash a && git branch next &&
	sheet next "merge master" "merge a" "merge u" && expect 0 -r next && expect 0 -s --exit-code next
'

test_expect_success 'a topic that gets a last commit and is squashed is pruned at once, and next has what master has' '
	commit file "$(lines)" && topic a file "$(lines 2 a 9 debug)" && git branch next && first=$(git rev-parse a) &&
	sheet next "merge master" "merge a" && expect 0 -r next && git switch -q master && git branch pinned next &&
	sheet pinned "merge master" "merge a --at=$first" && expect 0 -r pinned && topic a file "$(lines 2 a 5 last)" && squash a &&
	for name in next pinned; do
		expect 0 --prune -r $name && same "$name^{tree}" "master^{tree}" && expect 0 --cat $name && out_is "merge master" || return
	done
'

test_expect_success 'so it is with a request' '
	commit file "$(lines)" && topic a file "$(lines 2 a 9 debug)" && git branch next && add_origin && git push -q origin a:refs/pull/1/head &&
	sheet next "merge master" "pr 1" && expect 0 --fetch -r next && topic a file "$(lines 2 a 5 last)" && squash a && git push -q origin master a:refs/pull/1/head &&
	expect 0 --fetch --prune -r next && same "next^{tree}" "master^{tree}" && expect 0 --cat next && out_is "merge master"
'

test_expect_success 'a topic that was amended before its squash takes the place of the old version' '
	commit file "$(lines)" && topic a file "$(lines 2 a 9 debug)" && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	git branch -f a master && topic a file "$(lines 2 a)" && squash a && expect 0 -r next && same "next^{tree}" "master^{tree}"
'

test_expect_success 'one that landed in a form which we cannot tie to the old version fails, and a revert keeps what master has' '
	commit file "$(lines)" && topic a file "$(lines 2 a 9 debug)" && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	git switch -q -C a master && commit file "$(lines 2 a)" "other words" && squash a &&
	expect 2 -r --on-failure=skip next && err_has "has landed in its new form" && expect 1 -s --exit-code next &&
	expect 0 --revert=a next && same "next^{tree}" "master^{tree}" && expect 0 -r next && expect 0 -s --exit-code next
'

test_expect_success 'a topic whose whole change master has is not reverted, and is not in the way of its name' '
	cooking && topic a more && squash a && git branch -q -D a && expect 0 --remove=a -r next && topic a other &&
	expect 128 --revert=a next && expect 0 --add=a -r next && is "$(files next)" "a.txt b.txt file more other"
'

test_expect_success 'a line whose topic has landed says so when its name brings other work' '
	cooking && squash a && git branch -q -D a && expect 0 -r next && err_lacks warning && topic a other &&
	expect 0 -r next && err_has "brings other work" && run_hints && is "$(files next)" "a.txt b.txt file"
'

test_expect_success 'a revert that meets a rewind is made again by the hints' '
	shared && release && expect 0 --prune --rewind --push next && cd ../night && expect 128 --revert=b --push next &&
	expect 128 --fetch -r --push next && run_hints && is "$(published)" "a.txt file"
'

test_expect_success 'a topic can land again right after the revert of its squash' '
	topic a && sheet pu "base master" "merge a" && expect 0 -r pu && squash a && git revert --no-edit HEAD && topic a fix &&
	expect 0 -r pu && git switch -q master && expect 0 --graduate=a --onto=master pu && is "$(files master)" "a.txt file fix"
'

test_expect_success 'a fixup that a revert took out, and that was dropped since, does not come back' '
	topic a && topic b && git branch next && sheet next "merge master" && sheet pu "base master" "merge b" "merge a" && expect 0 -r pu &&
	resolve glue glue && expect 0 --record-fixup=a --with=b -r pu && expect 0 --graduate=a --graduate=b --onto=next pu && expect 0 --revert=a next &&
	git branch -f a master && topic a anew && expect 0 --drop-fixup=a -r pu &&
	expect 0 --graduate=a --onto=next pu && err_has "it was dropped in" && same "next^{tree}" "pu^{tree}"
'

test_expect_success 'a graduation names the untried commits of the topics that are there already' '
	cooking && topic c && sheet pu "base master" "merge a" "merge c" && expect 0 -r pu && topic a untried &&
	expect 0 --graduate=c --onto=next pu && err_has "that the last build of" && err_has "change untried"
'

test_expect_success 'a revert keeps a change that another topic has too' '
	topic a fix && topic a && topic b && git switch -q b && git cherry-pick a~ && git branch next master &&
	sheet next "merge master" "merge a" "merge b" && expect 0 -r next && expect 0 --revert=a next && is "$(files next)" "b.txt file fix"
'

test_expect_success 'a revert does not keep a pick that next has not merged, and that master takes back' '
	topic a fix && cooking && commit other other && git cherry-pick a~ && expect 0 --revert=a next &&
	git switch -q master && git revert --no-edit HEAD && expect 0 -r next && is "$(files next)" "b.txt file other" && err_lacks warning
'

test_expect_success 'a topic that landed with a later commit is not pruned before a build has seen that' '
	cooking && topic a a.txt last && squash a && expect 0 --prune next && out_has "only with a rebuild" &&
	expect 0 -r next && expect 0 --prune next && out_has "Pruned 1"
'

test_expect_success 'what is left of a topic whose squash we never saw is named, until a rewind' '
	commit file "$(lines)" && topic t/a file "$(lines 2 a 9 debug)" && topic t/b && git branch next && sheet next "merge master" "merge t/*" && expect 0 -r next &&
	topic t/a file "$(lines 2 a)" && squash t/a && git branch -q -D t/a &&
	expect 0 -r next && err_has "differs from" && err_has "file, of t/a" && err_lacks "b.txt" && run_hints && expect 0 -r next && err_lacks warning
'

test_expect_success 'a file that master has renamed under a cooking topic is no such difference' '
	commit file "$(lines)" && topic a file "$(lines 2 a)" && git switch -q -c b && git mv file moved && git commit -q -m move && git branch next master &&
	sheet next "merge master" "merge a" "merge b" && expect 0 -r next && squash b && expect 0 --prune -r next && err_lacks warning
'

test_expect_success 'a topic that was only rebased is in next as it is' '
	cooking && commit more more && git rebase -q master a && expect 0 -r next && is "$(files next)" "a.txt b.txt file more"
'

test_expect_success 'a topic that is gone, and not known to have landed, can be removed by the hint' '
	cooking && git branch -q -D a && expect 128 -r next && err_has "git reintegrate --remove=a next"
'

test_expect_success 'so is what a merge of master by hand has left of a squashed topic' '
	commit file "$(lines)" && topic a file "$(lines 2 a 9 debug)" && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	topic a file "$(lines 2 a)" && squash a && git switch -q next && git merge -q --no-edit master && expect 0 --prune -r next && err_has "file, of a"
'

test_expect_success 'the bottom of a stack lands, and nothing of it comes back for the reverted top' '
	topic lo debug && topic lo && topic up up.txt up lo && git branch next && sheet next "merge master" "merge lo" "merge up" && expect 0 -r next &&
	expect 0 --revert=up next && git switch -q lo && git rm -q debug && git commit -q -m tidy && expect 0 -r next &&
	git switch -q master && git merge -q --no-ff --no-edit lo && expect 0 --prune -r next && same "next^{tree}" "master^{tree}"
'

test_expect_success 'a topic that was rebased, grew and was reverted comes back whole, by --reapply or by landing' '
	cooking && commit more more && git rebase -q master a && expect 0 -r next && topic a second && expect 0 -r next &&
	expect 0 --revert=a next && git branch other next && topic a third &&
	sheet next "merge master" "merge a --reapply" && expect 0 -r next && is "$(files next)" "a.txt b.txt file more second third" &&
	git switch -q master && git merge -q --no-ff --no-edit a && sheet other "merge master" && expect 0 -r other && same "other^{tree}" "next^{tree}"
'

test_expect_success 'a change that two topics have goes with the second revert' '
	topic a fix same && topic b fix same && cooking && expect 0 --revert=a next && is "$(files next)" "b.txt file fix" &&
	expect 0 --revert=b next && is "$(files next)" file
'

test_expect_success '--at-least counts the topics that a rewind no longer finds' '
	topic t/a && topic t/b && topic t/c && git branch next && sheet next "merge master" "merge t/*" && expect 0 -r next &&
	git branch -q -D t/b t/c && expect 1 --rewind --at-least=80% next && err_has "1 of its 3 topics"
'

test_expect_success 'a topic is reverted whole though one of its merges changed no file' '
	topic lo && topic up up.txt up lo && git branch next && sheet next "merge master" "merge lo" "merge up" && expect 0 -r next &&
	topic lo more && git switch -q up && git merge -q --no-edit lo && expect 0 -r next &&
	expect 0 --revert=up next && expect 0 -r next && expect 0 -s --exit-code next && is "$(files next)" "file lo.txt more"
'

test_expect_success 'a fixup goes in with the merge of master that brings the squash of its partner' '
	topic a && topic b && git branch next && sheet pu "base master" "merge a" "merge b" && sheet next "merge master" &&
	expect 0 -r pu && echo glue >glue && git add glue && expect 0 --record-fixup=b --with=a -r pu &&
	expect 0 --graduate=b --onto=next pu && is "$(files next)" "b.txt file" &&
	squash a && expect 0 -r next && is "$(files next)" "a.txt b.txt file glue" && expect 0 -s --exit-code next
'

test_expect_success 'no push builds on an older build of a branch that the remote has deleted' '
	topic a && topic z && sheet pu "base master" "merge a" && sheet top "base pu" "merge z" && add_origin &&
	expect 0 -r --all --push top && git switch -q master && home=$PWD &&
	enter_clone night && git config integration.prefix origin/ && (cd "$home" && topic a more && git push -q origin a) &&
	expect 0 --fetch -r --all --push top && cd "$home" && git push -q origin :pu &&
	expect 128 --fetch -r --push top && err_has "is an older build" && run_hints &&
	is "$(git -C ../origin.git ls-tree --name-only top | xargs)" "a.txt file more z.txt"
'

test_expect_success 'a clone that has not fetched does not fast-forward over a rewind with plain git' '
	shared && git -C ../night push -q -f origin origin/master:refs/heads/next &&
	expect 128 -r --push next && is "$(published)" file &&
	topic a more && expect 128 -r --push next && err_has "since you last saw it" && is "$(published)" file
'

test_expect_success 'the default branch is merged after a squash, also under the name of its remote copy' '
	topic a && git branch next && add_origin && sheet next "merge origin/master" "merge a" && expect 0 -r next &&
	squash a && git push -q origin master && expect 0 -r next && holds next master
'

test_expect_success 'the top of a stack is not said to be in after master has reverted the squash of both' '
	topic lo && topic up up.txt up lo && git branch next && sheet next "merge master" "merge lo" && expect 0 -r next &&
	sheet pu "base master" "merge lo" "merge up" && expect 0 -r pu &&
	squash pu && expect 0 -r next && git switch -q master && git revert --no-edit HEAD &&
	topic up more && expect 1 --add=up -r next && err_has "merge up" && err_has "it was reverted"
'

test_expect_success 'the bottom of a stack is not called reverted when the top lands with a revert of its own' '
	topic lo && topic up up.txt up lo && git branch next && sheet next "merge master" "merge lo" "merge up" && expect 0 -r next &&
	git switch -q master && commit x x && git cherry-pick lo up && git rm -q up.txt && git commit -q -m tidy &&
	sheet next "merge master" "merge lo" && expect 0 -r next && topic lo more && expect 0 -r next &&
	is "$(files next)" "file lo.txt more x"
'

test_expect_success 'a topic is not called held when the revert of its later version has taken it out' '
	request 9 one one && git branch next && sheet next "merge master" "merge refs/pull/9/head" && expect 0 --rebuild next &&
	request 9 two two refs/pull/9/head && squash refs/pull/9/head && git revert --no-edit HEAD &&
	expect 2 --rebuild --on-failure=hold --format=json next && is "$(files next)" file &&
	json_is "it.steps.at(-1).outcome" skipped
'

test_expect_success 'a topic is not called reverted by the revert of a squashed build that took nothing from it' '
	topic a && topic b b.txt b a && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	git switch -q master && git merge -q --squash a && commit more more "a, and more" &&
	sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && squash pu && git revert --no-edit HEAD &&
	expect 0 -r next && is "$(files next)" "a.txt file more" && expect 0 -s --exit-code next
'

test_expect_success 'a topic is not called reverted with what one of its other versions was built on' '
	topic lo && topic up up.txt up lo && topic x && topic other other other x &&
	git branch first up && git branch -f up other && sheet pu "base master" "merge x" "merge up" && expect 0 -r pu &&
	git branch -f up first && git switch -q master && commit more more && git cherry-pick lo up && git branch next &&
	sheet next "merge master" "merge x" "merge lo" "merge up" && expect 0 -r next && topic lo second && expect 0 -r next &&
	expect 0 --revert=x next && expect 0 -r next && is "$(files next)" "file lo.txt more second up.txt"
'

test_expect_success 'a graduation does not call the commits of a squashed topic untried' '
	topic a && topic b && git branch next && sheet next "merge master" && squash a && topic a more &&
	sheet pu "base master" "merge b" && expect 0 -r pu && sheet pu "base master" "merge a" "merge b" &&
	expect 0 --graduate=a --onto=next pu && err_has "1 commit that the last build"
'

test_expect_success 'each fixup of a graduate goes below its line, and leaves with it' '
	topic a && git branch next && sheet pu "base master" "merge a" && sheet next "merge master" && expect 0 -r pu &&
	resolve one one && expect 0 --record-fixup=a -r pu && resolve two two && expect 0 --record-fixup=a -r pu &&
	expect 0 --graduate=a --onto=next pu && expect 0 --cat next &&
	out_is "merge master" "merge a" "fixup refs/reintegrate/fixups/next/a" "fixup refs/reintegrate/fixups/next/a+2" &&
	expect 0 --remove=a next && expect 0 --cat next && out_is "merge master"
'

test_expect_success 'the revert of a squash with a commit that we never saw counts against the topic' '
	topic a && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	git switch -q master && git merge -q --squash a && commit more more "a, and more" && expect 0 -r next &&
	git switch -q master && git revert --no-edit HEAD && expect 2 -r next && err_has "merge a: left out: it was reverted" &&
	expect 1 -s --exit-code next && topic a later && expect 1 -r next && err_has "it was reverted"
'

test_expect_success 'a topic with no branch is not merged just because the old build of the base had it' '
	topic z && sheet pu "base master" "merge z" && sheet top "base pu" "merge z" && expect 0 -r --all top &&
	git switch -q master && git branch -q -D z && sheet pu "base master" &&
	expect 1 -r --all top && err_has "merge z" && err_has "not found" && is "$(files top)" "file z.txt"
'

test_expect_success 'a topic whose squash was reverted comes back with a second squash' '
	topic a && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	squash a && expect 0 -r next && git switch -q master && git revert --no-edit HEAD && expect 2 -r next &&
	topic a more && squash a && expect 0 -r next && is "$(files next)" "a.txt file more"
'

test_expect_success 'so does it with a second squash that is not recognised' '
	topic a && git branch next && sheet next "merge master" "merge a" && expect 0 -r next &&
	squash a && expect 0 -r next && git switch -q master && git revert --no-edit HEAD && expect 2 -r next &&
	git switch -q master && git merge -q --squash a && commit more more "a, and more" &&
	expect 0 -r next && is "$(files next)" "a.txt file more" && expect 0 -s --exit-code next
'

test_done
