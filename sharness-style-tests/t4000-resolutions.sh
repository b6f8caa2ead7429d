#!/bin/sh
# Stored resolutions, --forget and --record-fixup.
. ./test-lib.sh

resolved_once() { expect 1 --rebuild pu && resolve "$@" && expect 0 --continue && rm -rf .git/rr-cache; }
replay() { expect "$1" --rebuild --autocontinue --fresh pu; }

test_expect_success 'a resolution replays with no rerere cache, in any style, after other changes' '
	commit file "$(lines)" && topic a file "$(lines 1 a)" && topic b file "$(lines 1 b)" &&
	sheet pu "base master" "merge a" "merge b" && git config merge.conflictStyle zdiff3 &&
	resolved_once "$(lines 1 ab)" && git config merge.conflictStyle merge &&
	replay 0 && out_has "file: resolution replayed from refs/reintegrate/resolutions" &&
	topic b file "$(lines 1 b 12 z)" && sheet pu "base master" "merge b" "merge a" &&
	replay 0 && is "$(cat file)" "$(lines 1 ab 12 z)" &&
	expect 1 --rebuild && is "$(git show :file)" "$(lines 1 ab 12 z)" && expect 0 --continue &&
	topic b file "$(lines 1 other)" && replay 1
'

test_expect_success 'the kinds that rerere cannot hold replay while their inputs are the same' '
	entry() { git update-index --add --cacheinfo "$1,$2,$3"; } &&
	commit gone 1 && commit kept 2 && commit place 3 &&
	git switch -q -c a && git rm -q gone kept place && commit place/inner text && commit binary "a\0000" &&
	ln -s a link && git add link && entry 160000 "$(git rev-parse master)" sub && git commit -q -m a &&
	git switch -q -c b master && commit gone b && commit kept b && commit place b && commit binary "b\0000" &&
	ln -s b link && git add link && entry 160000 "$(git rev-parse a)" sub && git commit -q -m b &&
	git switch -q master && sheet pu "base master" "merge a" "merge b" &&
	expect 1 --rebuild pu && git rm -q gone place~b && git add kept && resolve "ab\0000" binary &&
	ln -sf ab link && git add link && entry 160000 "$(git rev-parse b)" sub &&
	expect 0 --continue && tree=$(git rev-parse "pu^{tree}") &&
	replay 0 && same "pu^{tree}" "$tree" &&
	script .git/hooks/commit-msg : && replay 0 && same "pu^{tree}" "$tree" && on pu &&
	topic b binary "c\0000" && replay 1 && is "$(git diff --name-only --diff-filter=U)" binary
'

test_expect_success 'a resolution with conflict markers is not replayed' '
	conflicting_sheet && expect 1 --rebuild pu && git add file &&
	expect 0 --continue && err_has "conflict markers" && replay 1
'

test_expect_success 'a replay that the user corrects at the stop stays corrected' '
	conflicting_sheet && expect 1 --rebuild pu && resolve wrong && expect 0 --continue &&
	expect 1 --rebuild && resolve right && expect 0 --continue &&
	replay 0 && is "$(cat file)" right
'

test_expect_success 'what rerere replays outlives its cache' '
	conflicting_sheet && git config rerere.enabled true && git switch -q --detach a &&
	! git merge b && resolve && git commit -q --no-edit &&
	replay 0 && rm -rf .git/rr-cache && replay 0 && is "$(cat file)" resolved
'

test_expect_success 'edits outside the conflicted files become a fixup' '
	conflicting_sheet && expect 1 --rebuild pu && resolve && resolve adapted caller &&
	expect 0 --continue && built=$(git rev-parse pu) && same pu~3 master &&
	expect 0 --cat && out_is "base master" "merge a" "merge b" "fixup refs/reintegrate/fixups/pu/b --with=a" "merge c" &&
	expect 0 --rebuild --autocontinue && same pu "$built" &&
	replay 0 && same "pu^{tree}" "$built^{tree}" &&
	expect 1 --rebuild && resolve more second && git commit -q --no-edit && commit third text &&
	expect 0 --continue && replay 0 && is "$(cat caller second third)" adapted more text &&
	expect 0 --delete pu && is "$(git for-each-ref refs/reintegrate/fixups)" ""
'

test_expect_success '--forget makes the next rebuild stop, and leaves other topics alone' '
	git config rerere.enabled true &&
	conflicting_sheet && topic d c.txt other && expect 0 --add=d pu &&
	expect 1 --rebuild pu && resolve && expect 1 --continue && resolve both c.txt && expect 0 --continue &&
	expect 128 --forget=nope && expect 0 --forget=a && out_has "no recorded resolution" &&
	expect 0 --forget=b && out_has file &&
	is "$(cat .git/rr-cache/*/postimage)" both &&
	expect 1 --rebuild --autocontinue && grep "^<<<<<<<" file &&
	resolve && expect 0 --continue && replay 0 && is "$(cat file c.txt)" resolved both
'

test_expect_success '--record-fixup makes the staged fix part of the merge' '
	topic a && topic b && expect 0 --create pu --add=a --add=b --rebuild &&
	expect 128 --record-fixup=a && err_has "nothing is staged" &&
	resolve fixed a.txt && echo dirty >file && expect 0 --record-fixup=a && is "$(cat file)" dirty &&
	git restore file && on pu && expect 0 --rebuild && is "$(git show pu^:a.txt)" fixed && same pu~2 master &&
	resolve again a.txt && expect 0 --record-fixup=a --rebuild && is "$(git show pu^:a.txt)" again
'

test_expect_success 'a fix that does not apply at that merge stays staged' '
	topic a && topic b && expect 0 --create pu --add=a --add=b --rebuild && before=$(git rev-parse refs/int/pu) &&
	resolve fixed b.txt && expect 1 --record-fixup=a && err_has b.txt &&
	is "$(git status --porcelain)" "M  b.txt" && same refs/int/pu "$before"
'

test_done
