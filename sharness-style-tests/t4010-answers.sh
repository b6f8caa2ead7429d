#!/bin/sh
# Which recorded answer is replayed, and what is never recorded.
. ./test-lib.sh

# answer <sheet> <content>: builds it, and resolves its one conflict.
answer() { expect 1 -r "$1" && resolve "$2" && expect 0 --continue; }

# replays <sheet> <content>: a build with nothing reused gives 'file' this content.
replays() { expect 0 -r --autocontinue --fresh "$1" && is "$(git show "$1:file")" "$2"; }

for RERERE in true false; do
	test_expect_success "an answer corrected with --amend is the one that stays (rerere $RERERE)" '
		git config rerere.enabled "$RERERE" && conflicting_sheet && expect 1 -r pu &&
		resolve wrong && git commit -q --no-edit && resolve right && git commit -q --amend --no-edit &&
		expect 0 --continue && replays pu right &&
		git update-ref -d refs/reintegrate/resolutions &&
		if "$RERERE"; then replays pu right; else expect 1 -r --autocontinue --fresh pu; fi
	'

	test_expect_success "an answer that was aborted or skipped is kept nowhere (rerere $RERERE)" '
		git config rerere.enabled "$RERERE" && conflicting_sheet &&
		expect 1 -r pu && resolve wrong && git commit -q --no-edit && expect 0 --abort &&
		expect 1 -r --autocontinue pu && resolve wrong && git commit -q --no-edit && expect 0 --skip &&
		expect 1 -r --autocontinue pu && err_has "resolve the files" && expect 0 --abort &&
		git switch -q a && ! git merge b && grep -q "^<<<<<<<" file
	'

	test_expect_success "each branch keeps its own resolution, and a third stops between them (rerere $RERERE)" '
		git config rerere.enabled "$RERERE" && topic a file from-a && topic b file from-b &&
		for name in north south third; do sheet $name "base master" "merge a" "merge b" || return; done &&
		answer north N && expect 0 -n --autocontinue third &&
		answer south S && err_has "keeps its own resolution" &&
		replays north N && replays south S &&
		expect 1 -r --autocontinue third && err_has "recorded resolutions clash" &&
		err_has "by Tester <tester@example.com> on north" && err_has "on south" &&
		resolve T && expect 0 --continue && replays third T && replays north N &&
		expect 0 --forget=b south && err_has "keeps its own resolution" && replays north N
	'

	test_expect_success "the same hunks in two files get an answer each (rerere $RERERE)" '
		git config rerere.enabled "$RERERE" &&
		commit one "$(lines 6 one)" && commit two "$(lines 6 two)" &&
		for name in a b; do
			topic $name one "$(lines 1 $name 6 one)" && topic $name two "$(lines 1 $name 6 two)" || return
		done &&
		sheet pu "base master" "merge a" "merge b" && expect 1 -r pu &&
		git checkout -q --ours one && git checkout -q --theirs two && git add -u && expect 0 --continue &&
		git switch -q master && commit one "$(lines 6 one 12 z)" && commit two "$(lines 6 two 12 z)" &&
		expect 0 -r --autocontinue pu &&
		is "$(cat one)" "$(lines 1 a 6 one 12 z)" && is "$(cat two)" "$(lines 1 b 6 two 12 z)" &&
		sheet next "base master" "merge a" "merge b" && expect 0 --forget=b next &&
		expect 1 -r --autocontinue next && err_has "git add one two"
	'
done

test_expect_success 'an answer follows its hunks to another path' '
	commit file "$(lines)" && topic a file "$(lines 1 a)" && topic b file "$(lines 1 b)" &&
	sheet pu "base master" "merge a" "merge b" && answer pu "$(lines 1 ab)" &&
	git switch -q master && git mv file moved && git commit -q -m move &&
	expect 0 -r --autocontinue pu && is "$(cat moved)" "$(lines 1 ab)"
'

test_expect_success 'rerere is not turned on for plain merges' '
	conflicting_sheet && answer pu resolved && replays pu resolved && ! test -e .git/rr-cache
'

test_expect_success 'the cache is shared with git in both directions, under a nested conflict too' '
	git config rerere.enabled true && git config merge.conflictStyle diff3 &&
	topic a file "<<<<<<< x\n1\n=======\n2\n>>>>>>> y" && topic b file from-b &&
	sheet pu "base master" "merge a" "merge b" &&
	git switch -q --detach a && ! git merge b && resolve by-git && git commit -q --no-edit &&
	replays pu by-git && out_has "replayed from rerere" &&
	expect 0 --forget=b && answer pu by-us &&
	git switch -q --detach a && ! git merge b && is "$(cat file)" by-us
'

test_expect_success 'git rerere forget counts by itself' '
	git config rerere.enabled true && conflicting_sheet && answer pu wrong &&
	git switch -q --detach a && ! git merge b && git rerere forget file && git reset -q --hard &&
	expect 1 -r --autocontinue pu && err_has "forgotten too" &&
	resolve right && expect 0 --continue && replays pu right
'

test_expect_success 'a fetched correction outranks the older answer in the cache' '
	git config rerere.enabled true && conflicting_sheet && add_origin && answer pu wrong && expect 0 --push &&
	enter_clone two a b c && expect 0 --fetch --forget=b pu && answer pu right && expect 0 --push &&
	cd ../repo && expect 0 --fetch && replays pu right
'

test_expect_success 'a replay goes through a clean filter that lives in the tree' '
	git config rerere.enabled true && git config filter.redact.clean tools/redact &&
	script tools/redact "sed s/^secret.*/redacted/" && git add tools && commit .gitattributes "file filter=redact" &&
	conflicting_sheet && answer pu secret-1 && replays pu redacted &&
	git update-ref -d refs/reintegrate/resolutions && replays pu redacted
'

test_expect_success 'a replay is stored in the encoding and line ends that git add gives' '
	git config rerere.enabled true &&
	commit .gitattributes "file text eol=crlf working-tree-encoding=ISO-8859-1" && conflicting_sheet &&
	git switch -q --detach a && ! git merge b && resolve "caf\0351\r" && git commit -q --no-edit &&
	blob=$(git rev-parse HEAD:file) && expect 0 -r --autocontinue pu && same pu:file "$blob" &&
	is "$(git show pu:file)" "$(printf "caf\303\251")"
'

test_expect_success 'markers inside an LFS file are no resolution' '
	git lfs install --local && commit .gitattributes "logo filter=lfs diff=lfs merge=lfs -text" &&
	commit logo "old\0" && topic a logo "a\0" && topic b logo "b\0" && sheet pu "base master" "merge a" "merge b" &&
	expect 1 -r pu && git add logo && expect 0 --continue && err_has "conflict markers" &&
	expect 1 -r --autocontinue --fresh pu && resolve "both\0" logo && expect 0 --continue &&
	blob=$(git rev-parse pu:logo) && expect 0 -r --autocontinue --fresh && same pu:logo "$blob" &&
	git show pu:logo | grep -q "^oid sha256:"
'

test_expect_success 'a replay says who recorded it, when and where' '
	conflicting_sheet && sheet next "base master" "merge a" "merge b" &&
	export GIT_COMMITTER_DATE="1700000000 +0100" && answer pu resolved && unset GIT_COMMITTER_DATE &&
	expect 0 -r --autocontinue --format=json next &&
	json_is "Object.values(it.steps[1].replays[0])" "file,store,Tester <tester@example.com>,2023-11-14T22:13:20Z,pu" &&
	expect 0 -r --autocontinue -v next && out_has "(reused)" &&
	out_has "recorded by Tester <tester@example.com> on pu, 2023-11-14T22:13:20Z"
'

test_expect_success '--forget reaches a patch by each of its names, and a pick' '
	commit p/series one.patch && make_patch p/one.patch file patched && git add p && git commit -q -m patch &&
	topic a file from-a && sheet pu "base master" "merge a" "series p" &&
	for name in one.patch p/one.patch p; do
		expect 1 -r --autocontinue pu && resolve && expect 0 --continue &&
		expect 0 --forget=$name && out_has Forgot || return
	done &&
	git switch -q master && topic k file from-k && sheet pu "base master" "merge a" "pick k" &&
	answer pu picked && expect 0 --forget=k && expect 1 -r --autocontinue
'

test_expect_success '--forget reaches what was resolved on an append-only branch' '
	conflicting_sheet && git branch next && sheet next "merge a" "merge b" && answer next wrong &&
	expect 0 -n --autocontinue pu && expect 0 --forget=b next && out_has file && expect 1 -n --autocontinue pu
'

test_expect_success 'a correction in rerere is for the branch whose answer it held' '
	git config rerere.enabled true && conflicting_sheet && sheet next "base master" "merge a" "merge b" &&
	answer pu for-pu && answer next for-next &&
	git switch -q --detach a && ! git merge b && git rerere forget file && resolve better && git commit -q --no-edit &&
	replays pu for-pu && replays next better && replays pu for-pu
'

test_expect_success 'the answer of a branch whose sheet is gone can be forgotten' '
	conflicting_sheet && sheet next "base master" "merge a" "merge b" && answer pu old && answer next new &&
	expect 0 --delete pu && expect 0 --forget=b next && run_hints &&
	sheet third "base master" "merge a" "merge b" && expect 1 -n --autocontinue third
'

test_done
