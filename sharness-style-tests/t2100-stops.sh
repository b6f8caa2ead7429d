#!/bin/sh
# Stops: --continue, --skip and --abort, for every kind of step.
. ./test-lib.sh

test_expect_success 'a conflict is left as git leaves it, and --continue finishes' '
	conflicting_sheet &&
	expect 1 --rebuild pu && err_has "[2/3] merge b" && err_has "git add file" && err_has --skip &&
	same MERGE_HEAD b && same HEAD^2 a && absent pu && grep "^>>>>>>> b" file &&
	is "$(git status --porcelain)" "UU file" &&
	expect 1 --continue && err_has unmerged &&
	resolve && echo more >>file && expect 1 --continue && err_has unstaged &&
	git restore file && expect 0 --continue && out_has "merge b" && on pu && holds pu c &&
	is "$(git log -1 --format=%B pu^ | tr "\047" _)" "Merge branch _b_ into pu"
'

test_expect_success 'a known conflict stops, unless --autocontinue' '
	conflicting_sheet && expect 1 --rebuild pu && resolve && expect 0 --continue &&
	expect 1 --rebuild && is "$(cat file)" resolved && expect 0 --continue &&
	expect 0 --rebuild --autocontinue && is "$(cat file)" resolved &&
	git config integration.autocontinue true && expect 0 --rebuild &&
	expect 1 --rebuild --no-autocontinue
'

test_expect_success '--autocontinue never commits what is unresolved' '
	topic a file "a\0000" && topic b file "b\0000" && topic c file from-c && topic d file from-d &&
	git switch -q -c gone && git rm -q file && git commit -q -m remove && git switch -q master &&
	git config rerere.enabled false &&
	for pair in a:b c:d c:gone; do
		sheet pu "base master" "merge ${pair%:*}" "merge ${pair#*:}" &&
		expect 1 --rebuild --autocontinue pu && absent pu && expect 0 --abort || return
	done &&
	! test -e .git/rr-cache
'

test_expect_success 'a stale submodule pointer is never committed' '
	git init -q sub && (cd sub && commit s one && commit s two && git checkout -q HEAD^) &&
	git add sub && git commit -q -m "add sub" &&
	git switch -q -c bump && git update-index --cacheinfo "160000,$(git -C sub rev-parse master),sub" &&
	git commit -q -m bump && git switch -q master &&
	topic a file from-a && topic b file from-b && sheet pu "base master" "merge bump" "merge a" "merge b" &&
	expect 1 --rebuild pu && resolve && expect 0 --continue && same pu:sub bump:sub &&
	expect 0 --rebuild --autocontinue && same pu:sub bump:sub
'

test_expect_success '--continue accepts a commit that the user made, if it holds the topic' '
	conflicting_sheet && expect 1 --rebuild pu &&
	git merge --abort && commit other text && expect 1 --continue && err_has "does not hold" &&
	git checkout -q HEAD^ && expect 1 --continue && same MERGE_HEAD b &&
	resolve && git commit -q -m mine && mine=$(git rev-parse HEAD) &&
	expect 0 --continue && same pu^ "$mine"
'

test_expect_success 'a conflicting fixup or pick can be continued, replayed, retried and skipped' '
	topic a file from-a && topic x file from-x && topic c &&
	for step in fixup:2 pick:3; do
		sheet pu "base master" "merge a" "${step%:*} x" "merge c" &&
		expect 1 --rebuild pu && git reset -q --hard && expect 1 --continue &&
		resolve && expect 0 --continue && same "pu~${step#*:}" master &&
		expect 0 --rebuild --autocontinue && is "$(cat file)" resolved && same "pu~${step#*:}" master &&
		expect 1 --rebuild && expect 0 --skip && is "$(cat file)" from-a &&
		expect 1 --rebuild && expect 0 --abort && on pu || return
	done
'

test_expect_success '--skip drops the step and its fixups, and says so' '
	conflicting_sheet && topic fix && sheet pu "base master" "merge a" "merge b" "fixup fix" "merge c" &&
	expect 1 --rebuild pu && expect 0 --skip && out_lacks Successfully && err_has "merge b: left out: skipped" &&
	lacks pu b && holds pu c && ! test -e fix.txt && on pu
'

test_expect_success '--abort returns to the start, and saves what was typed' '
	conflicting_sheet && git switch -q c &&
	expect 1 --rebuild pu && expect 0 --abort && on c && absent pu && err_lacks saved &&
	git checkout -q --detach master && expect 1 --rebuild pu && echo "half done" >file &&
	expect 0 --abort && same HEAD master &&
	is "$(git show "$(sed -n "s/.*saved as commit //p" ../err):file")" "half done" &&
	expect 128 --abort && expect 128 --continue && expect 128 --skip
'

test_expect_success 'work on another branch survives --continue, --skip and --abort' '
	conflicting_sheet && expect 1 --rebuild pu && git merge --abort &&
	git switch -q c && commit new text && tip=$(git rev-parse c) && echo dirty >new &&
	expect 1 --continue && expect 128 --skip && expect 0 --abort &&
	same c "$tip" && same HEAD c && is "$(cat new)" dirty
'

test_expect_success 'a pause shows its note, and goes on from HEAD' '
	topic a && topic b && sheet pu "base master" "merge a" pause "  Check it." "merge b" &&
	expect 1 --rebuild pu && err_has "Check it." && same HEAD^2 a &&
	commit mine text && resolve staged more && expect 0 --continue && test -f mine && test -f more && holds pu b &&
	expect 1 --rebuild && expect 0 --skip && out_has Successfully && ! test -e mine &&
	expect 1 --rebuild && git reset -q --hard master && expect 0 --continue &&
	out_lacks Successfully && err_has "merge a: left out: HEAD was moved"
'

test_expect_success 'a hook that refuses is a stop, for a merge and for an empty commit' '
	topic a && sheet pu "base master" "merge a" commit "  marker" &&
	script .git/hooks/commit-msg "echo no entry >&2; exit 1" &&
	expect 1 --rebuild pu && err_has "no entry" && expect 1 --continue &&
	expect 1 --skip && err_has "commit marker" &&
	rm .git/hooks/commit-msg && expect 0 --continue && is "$(subjects master..pu)" marker
'

test_expect_success 'during a stop the ids are fixed, and no ref may move' '
	conflicting_sheet && old=$(git rev-parse c) && expect 1 --rebuild pu &&
	expect 0 --cat && out_has "merge b" && expect 0 --status && expect 0 --list &&
	expect 128 --rebuild && err_has --continue && expect 128 --learn && expect 128 --delete pu &&
	git branch -f c master && resolve && expect 0 --continue && same pu^2 "$old"
'

test_expect_success 'a branch that someone moved during the run is left alone' '
	conflicting_sheet && git branch pu && expect 1 --rebuild pu && git branch -f pu c &&
	resolve && expect 128 --continue && err_has "moved by someone else" && same pu c &&
	expect 0 --abort && on master && same pu c
'

test_expect_success 'a stop outlives the expiry of what rerere noted' '
	git config rerere.enabled true &&
	conflicting_sheet && expect 1 --rebuild pu && rm -r .git/rr-cache/* && expect 0 --abort &&
	expect 1 --rebuild pu && rm -r .git/rr-cache/* && resolve && expect 0 --continue
'

test_expect_success 'a second run is refused while the first holds the lock' '
	topic a && sheet pu "base master" "merge a" &&
	script ../editor "git reintegrate --rebuild pu 2>\"$WORK/second\"; test \$? = 128" &&
	git config core.editor "$WORK/editor" && expect 0 --edit pu && grep "holds the lock" ../second
'

test_done
