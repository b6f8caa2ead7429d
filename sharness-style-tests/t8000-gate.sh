#!/bin/sh
# The gate passes exactly when the branch is what a rebuild would make it, and a second run is idle.
. ./test-lib.sh

gate() { expect "$1" --quiet --status --exit-code pu; }

test_expect_success 'a step of any kind that was never built fails the gate' '
	make_patch p/one file patched && commit p/series one && git add p && git commit -q -m patch &&
	topic x && git branch pu && git config integration.allowExec true &&
	for step in "pick x" "fixup x" "series p" "commit marker" "exec echo ran >file"; do
		sheet pu "base master" "$step" && gate 1 && err_has "is due" &&
		sheet pu "$step" && gate 1 && err_has "is due" || return
	done
'

test_expect_success 'a branch that another program built passes, if it is right' '
	topic a && topic x && git switch -q -c pu && git merge -q --no-ff -m theirs a && git cherry-pick x &&
	sheet pu "base master" "merge a" "pick x" && gate 0 &&
	resolve changed x.txt && git commit -q --amend --no-edit && gate 1 && err_has "would change"
'

test_expect_success 'the gate says what is missing, also for a family and with no identity' '
	conflicting_sheet && expect 1 -r pu && gate 1 && err_has "in progress" && resolve && expect 0 --continue &&
	(git config user.useConfigOnly true && export HOME="$WORK" && gate 0) &&
	git branch -D c && gate 1 && err_has "is missing" &&
	expect 1 --all --exit-code --format=json && err_has "is missing" && json_is "[it.stale, it.releasable]" false,false
'

test_expect_success 'a rebuild clears the gate after the base has taken the branch' '
	topic a && expect 0 --create pu -aa -r && git switch -q master && git merge -q --ff-only pu &&
	gate 1 && expect 0 -r pu && gate 0
'

test_expect_success 'a commit by hand, an amend and a forgotten resolution each fail it' '
	conflicting_sheet && expect 1 -r pu && resolve && expect 0 --continue && gate 0 &&
	git commit -q --allow-empty -m mine && gate 1 && err_has "1 commit made by hand" &&
	git reset -q --hard HEAD^ && resolve more c.txt && git commit -q --amend --no-edit && gate 1 && err_has c.txt &&
	expect 0 -r --autocontinue && gate 0 && expect 0 --forget=b && gate 1 && err_has "would stop at"
'

test_expect_success 'a fixup with no commit to go into is named, until the base has its change' '
	topic a && topic fix && git merge -q a && sheet pu "base master" "merge a" "fixup fix" &&
	expect 0 -q -r pu && err_has "lacks fixups" && gate 1 && err_has "fixup fix" &&
	git switch -q master && git cherry-pick fix && expect 0 -r pu && err_lacks fixups && gate 0
'

test_expect_success 'what is reset away at a pause is left out, and what is reworded is not' '
	topic a && topic x && topic fix && sheet pu "base master" "merge a" "fixup fix" "pick x" "commit marker" pause &&
	expect 1 -r pu && git reset -q --hard HEAD~2 && expect 0 --continue &&
	err_has "pick x: left out" && err_has "commit marker: left out" && err_lacks "merge a" && gate 1 &&
	expect 1 -r && git reset -q --hard master && git merge -q --no-ff --no-edit a && expect 0 --continue &&
	err_has "fixup fix: left out" && err_lacks "merge a" &&
	sheet pu "base master" "pick x" pause &&
	expect 1 -r && git commit -q --amend -m reworded && expect 0 --continue && out_has Successfully && gate 0 &&
	expect 1 -r && git checkout -q --orphan other && git commit -q -m other && expect 1 --continue && err_has "lack its base"
'

test_expect_success 'a dry run exits as the rebuild does, at a pause too' '
	sheet pu "base master" pause && expect 1 -n pu && out_has "1 step of pu would stop" &&
	expect 1 -n --on-failure=skip pu && expect 1 -r pu
'

test_expect_success 'a fixup that conflicts below a marker is left out alone' '
	conflicting_sheet && sheet pu "base master" "merge a" "commit marker" "fixup b" "fixup c" &&
	expect 2 -n --on-failure=skip pu && expect 2 -r --on-failure=skip pu && err_has "fixup b: left out" &&
	on pu && is "$(subjects -1) $(cat file c.txt | xargs)" "marker from-a c" &&
	sheet pu "base master" "commit marker" "fixup c" &&
	expect 2 -r --on-failure=skip --test="! test -e c.txt" && is "$(subjects -1)" marker
'

test_expect_success 'a second --apply, and a second build of an append-only branch, change nothing' '
	topic x file picked && topic f file fixed x && topic g && git config integration.allowExec true &&
	sheet pu "pick x" "fixup f" "commit marker" "fixup g" "exec echo again >>g.txt" && git branch pu &&
	git switch -q -c target && expect 0 --apply pu && once=$(git rev-parse HEAD) &&
	expect 0 --apply pu && same HEAD "$once" &&
	expect 0 -r pu && git for-each-ref >../before && gate 0 && expect 0 -r && git for-each-ref | cmp - ../before &&
	commit mine text && gate 1 && err_has "has not run" && expect 0 -r && is "$(cat g.txt)" g again again
'

test_expect_success 'going through the same stops again gives the same commits' '
	conflicting_sheet && sheet pu "base master" "merge a" "merge b" pause "merge c" &&
	expect 1 -r pu && resolve && expect 1 --continue && expect 0 --continue && git for-each-ref >../before &&
	export GIT_COMMITTER_DATE="2000000000 +0000" &&
	expect 1 -r && expect 1 --continue && expect 0 --continue && git for-each-ref | cmp - ../before && on pu
'

test_expect_success 'the test cannot pass on what another tree left behind' '
	commit .gitignore "*.o" && topic lib && topic app && sheet pu "base master" "merge lib" "merge app" &&
	expect 2 -r --on-failure=skip --test="if test -e lib.txt; then : >lib.o; false; else ! test -e app.txt || test -e lib.o; fi" pu &&
	same pu master
'

test_expect_success 'an append-only branch takes no other command, and no other commit, for the one asked for' '
	git config integration.allowExec true && git branch pu && git branch target &&
	for value in one two; do
		sheet pu "exec echo $value >file" "  Regenerate" && expect 0 -r --no-checkout pu && is "$(git show pu:file)" $value &&
		expect 0 --apply --onto=target pu && is "$(git show target:file)" $value || return
	done &&
	export GIT_AUTHOR_DATE="1700000000 +0000" && commit g 1 Update && git switch -q -c x && commit g 2 Update &&
	git branch next master && sheet next "pick x" && expect 0 -r next && is "$(cat g)" 2
'

test_expect_success 'a pick that was resolved is not applied twice; a fixup that --apply passes over is named' '
	conflicting_sheet && sheet pu "pick b" && git switch -q a && expect 1 --apply pu && resolve && resolve more extra &&
	expect 0 --continue && once=$(git rev-parse HEAD) && expect 0 --apply pu && same HEAD "$once" &&
	sheet pu "merge a" "fixup c" && expect 0 -q --apply pu && err_has "lacks fixups"
'

test_expect_success 'several commits at a conflict become one, which a second run keeps' '
	conflicting_sheet && expect 1 -r pu && resolve && git commit -q -m "my merge" && commit extra text &&
	expect 0 --continue && same pu~3 master && is "$(subjects -1 pu^)" "my merge" && test -f extra && built=$(git rev-parse pu) &&
	export GIT_COMMITTER_DATE="2000000000 +0000" && expect 0 -r --autocontinue && same pu "$built"
'

test_expect_success 'a pattern matches an integration branch that the same run builds first' '
	topic a && sheet int/a "base master" "merge a" && sheet pu "base master" "merge int/*" &&
	expect 0 -r --all && holds pu a && gate 0
'

test_done
