#!/bin/sh
# Nothing leaves the branch, or stays in it, unexplained; and hints work as they are printed.
. ./test-lib.sh

# The sheet line that the last warning suggests.
suggested() { sed -n "s/^hint: to keep .*, add '\([a-z]* [0-9a-f]*\)'.*/\1/p" "$WORK/err"; }
collect_garbage() { git reflog expire --expire=now --all && git gc -q --prune=now; }

test_expect_success 'an amended merge is named, with a fixup that brings the change back' '
	topic a && topic b && expect 0 --create pu -aa -ab -r &&
	resolve hotfix a.txt && git commit -q --amend --no-edit && amended=$(git rev-parse HEAD) &&
	expect 0 -r && err_has "(amended)" && err_has "merge b" && is "$(cat a.txt)" a && line=$(suggested) &&
	collect_garbage && holds refs/reintegrate/builds/pu "$amended" &&
	sheet pu "base master" "merge a" "merge b" "$line" && expect 0 -r && is "$(cat a.txt)" hotfix && err_lacks "by hand"
'

test_expect_success 'work by hand that the sheet has taken in is not named' '
	topic a && expect 0 --create pu -aa -r && commit mine text && git switch -q a && git cherry-pick pu &&
	expect 0 -r pu && err_lacks "by hand" && test -f mine
'

test_expect_success 'a commit by hand is named again after an undo brought it back' '
	topic a && expect 0 --create pu -aa -r && commit mine text "my hotfix" && topic a a.txt more &&
	expect 0 -r && expect 0 --undo && test -f mine && expect 0 -r && err_has "my hotfix" &&
	sheet pu "base master" "merge a" "$(suggested)" && expect 0 -r && test -f mine
'

test_expect_success 'a commit made at a pause is named by the build that lacks it' '
	topic a && topic b && sheet pu "base master" "merge a" pause "merge b" &&
	expect 1 -r pu && commit mine text "at the pause" && mine=$(git rev-parse HEAD) && expect 0 --continue &&
	expect 1 -r && expect 0 --continue && err_has "1 commit made by hand" && err_has "at the pause" &&
	collect_garbage && holds refs/reintegrate/builds/pu "$mine"
'

test_expect_success 'so is one that is skipped, aborted, or lost to a failing test' '
	topic a && sheet pu "base master" pause "merge a" pause &&
	left() { err_has "$1" && collect_garbage && git log --format=%s refs/reintegrate/kept | grep -x "$1"; } &&
	expect 1 -r pu && commit one text first && expect 1 --continue && commit two text second &&
	expect 0 --abort && err_has first && left second && left first &&
	expect 1 -r pu && commit three text third && expect 1 --skip && left third && expect 0 --abort &&
	expect 1 -r --test="! test -e a.txt" pu && commit four text fourth && expect 1 --continue &&
	expect 1 --continue && left fourth
'

test_expect_success 'edits that --abort saves outlive a gc' '
	conflicting_sheet && expect 1 -r pu && echo "half done" >file && expect 0 --abort && collect_garbage &&
	is "$(git show "$(sed -n "s/.*saved as commit //p" ../err):file")" "half done"
'

test_expect_success 'a removed topic is named if another carries it, and only then' '
	topic lower && topic upper upper.txt text lower && expect 0 --create pu -alower -aupper -r &&
	expect 0 --remove=upper -r && err_lacks "left the sheet" && expect 0 --add=upper -r &&
	topic lower lower.txt more && expect 0 -r &&
	expect 0 --remove=lower -r && err_has "has left the sheet" && err_has "brings 1 commit"
'

test_expect_success '--add and --remove take effect in the order typed' '
	topic a && topic b && sheet pu "base master" "merge a" "fixup b" "merge b" &&
	expect 0 -q --remove=a --add=a --cat pu && out_is "base master" "merge b" "merge a" &&
	expect 0 --add=a --remove=a --cat pu && out_is "base master" "merge b"
'

test_expect_success 'HEAD is stored as what it means, and a sheet cannot build on itself' '
	topic a && commit more text && expect 0 -q --create one HEAD~1 --cat && out_is "base $(git rev-parse master~1)" &&
	git switch -q master && expect 0 -q --create pu HEAD --cat && out_is "base master" &&
	git switch -q a && expect 0 --add=@ -r pu && expect 0 --remove=a -r && lacks pu a &&
	sheet pu "base HEAD" "merge a" && expect 128 -r && err_has "line 1" && expect 1 --exit-code
'

test_expect_success '--prune keeps a topic whose name a landed tag shadows' '
	git tag a && topic a a.txt a && sheet pu "base master" "merge a" &&
	expect 0 --prune --cat pu && err_has "not pruned" && out_has "merge a"
'

test_expect_success 'a comment at the end of a line is stored and ignored' '
	topic a && printf "base master  # stable\nmerge a --log # until it lands\n" >../sheet &&
	expect 0 --file=../sheet -r pu && holds pu a && GIT_EDITOR=true && export GIT_EDITOR && expect 0 --edit &&
	git reintegrate --cat | cmp - ../sheet && sheet pu "base master" "merge a --log # other" && expect 0 --exit-code
'

test_expect_success 'the hint after a typo in a new sheet leads back to the text' '
	topic a && git config core.editor "echo mrege a >>" && expect 128 --create pu master --edit &&
	git config core.editor "sed -i.bak s/mrege/merge/" && run_hints && on pu &&
	expect 0 --cat && out_is "base master" "merge a"
'

test_expect_success 'an option that does nothing gets a warning' '
	topic a && expect 0 --create pu && expect 0 --status --fresh && err_has "--fresh does nothing for --status" &&
	expect 0 --cat --no-checkout && err_has "--no-checkout does nothing" &&
	expect 0 -n --test=false && err_has "--test does nothing" &&
	expect 0 -r --fresh --no-verify --prefix= && err_lacks nothing &&
	git config integration.autorebuild true && expect 0 --add=a --fresh && err_lacks nothing
'

test_expect_success 'the hints keep an amend under a pattern, and all of a merge by hand' '
	topic t/a && topic t/b && topic x && sheet pu "base master" "merge t/*" && expect 0 -r pu &&
	resolve hotfix && git commit -q --amend --no-edit && expect 0 -r && run_hints && expect 0 -r && is "$(cat file)" hotfix &&
	git merge -q --no-ff --no-commit x && resolve evil extra && git commit -q --no-edit && tree=$(git rev-parse "HEAD^{tree}") &&
	expect 0 -r && sheet pu "base master" "merge t/*" "$(grep -oE "(merge|fixup) [0-9a-f]{10}" ../err)" &&
	expect 0 -r && same "pu^{tree}" "$tree"
'

test_expect_success 'a topic that a pattern has lost is named, and a fixup stays when the pattern goes' '
	topic t/a && topic t/b && sheet pu "base master" "merge t/*" && expect 0 -r pu && resolve && expect 0 --record-fixup=t/a -r &&
	git branch -D t/b && expect 0 -r && err_has t/b && err_has "is gone" &&
	sheet pu "base master" "merge t/a" && expect 0 -r --fresh && is "$(cat file)" resolved
'

test_done
