#!/bin/sh
# Several actions in one command, and what a run remembers of its steps.
. ./test-lib.sh

test_expect_success 'a second value is refused, for each flag that takes one' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" &&
	for flag in at-least record-fixup file import onto test prefix remote with workspace; do
		expect 129 "--$flag=a" "--$flag=b" pu && err_has "given twice" || return
	done &&
	expect 129 --import=file --entry=a --entry=b pu && err_has "given twice" &&
	expect 0 --prefix= --prefix= --color=always --no-color -r pu
'

test_expect_success '--fetch gets what the new sheet names, with no origin' '
	topic a && git config --global protocol.file.allow always && printf "base master --from=%s\npull %s a\n" "$PWD" "$PWD" >../sheet &&
	git init -q ../new && cd ../new && expect 0 --file=../sheet --fetch -r merged && test -f a.txt
'

test_expect_success '--fetch gets the remote that a new line names' '
	add_origin && git clone -q . ../fork && (cd ../fork && topic a && topic b) && git remote add one ../fork && git remote add two ../fork &&
	printf "base master\nmerge one/a\n" >../sheet && expect 0 --file=../sheet --add=two/b --fetch -r pu && is "$(cat a.txt b.txt)" a b
'

test_expect_success 'a dry run fetches for a proposed sheet, and stores no sheet and moves no branch' '
	topic a && topic b && add_origin && git push -q origin a:refs/pull/1/head b:refs/pull/2/head &&
	sheet pu "base master" "pr 1" && expect 0 --fetch -r pu && before=$(git for-each-ref refs/heads refs/int) &&
	printf "base master\npr 2\n" >../sheet && expect 0 -n --fetch --file=../sheet pu && out_has "merge pr/2" &&
	is "$(git for-each-ref refs/heads refs/int)" "$before" && expect 0 -s --exit-code pu
'

test_expect_success 'a dry run of a sheet that is not stored ends as the rebuild would' '
	topic a file from-a && topic b file from-b && printf "base a\nmerge b\n" >../sheet &&
	expect 1 -n --file=../sheet probe && out_has "would stop" && absent refs/int/probe
'

test_expect_success 'a dry run sees its change to an included sheet' '
	conflicting_sheet && sheet common "merge a" "merge b" && sheet pu "base master" "include common" &&
	expect 0 -n --park=b pu && expect 1 -n pu
'

test_expect_success 'a skipped topic stays out when a stop adds a line above it' '
	topic a file a && topic a other a && topic b file b && topic c other c && topic d other d &&
	sheet pu "base master" "merge a" "merge b" "merge c" "merge d" &&
	expect 1 -r pu && resolve && expect 1 --continue && expect 1 --skip && expect 0 --forget=b && expect 1 --continue &&
	resolve again && resolve glue glue && expect 1 --continue && err_has "merge d" && resolve both other &&
	expect 0 --continue && lacks pu c && is "$(cat file glue other)" again glue both
'

test_expect_success 'a skipped patch stays out when the run is planned again' '
	topic a && topic b file from-b && topic c file from-c && echo other >file && make_patch patches/one file patched && git restore file &&
	echo one >patches/series && git add patches && git commit -q -m patches && git merge -q a && topic first &&
	sheet pu "base master" "merge first" "series patches" "merge b" "merge c" &&
	expect 1 -r pu && expect 1 --skip && expect 0 --remove=first --remove=c && expect 0 --continue && err_has "patch one: left out"
'

test_expect_success 'a topic is not left out for a conflict with one that is left out itself' '
	conflicting_sheet && topic a broken && expect 2 -r --on-failure=skip --test="! test -f broken" pu && lacks pu a && holds pu b
'

test_expect_success 'a topic that was left out has not changed by that' '
	conflicting_sheet && expect 2 -r --on-failure=skip pu && expect 1 -s --exit-code && err_has "lacks 1 step" && err_lacks changed &&
	topic b more && expect 1 -s --exit-code && err_has "1 topic has changed"
'

test_expect_success 'the gate says that a rebuild would refuse a command' '
	git config integration.allowExec true && sheet pu "base master" "exec echo x >>file" && expect 0 -r pu &&
	git config integration.allowExec false && expect 0 -s --exit-code && err_has allowExec
'

test_expect_success '--abort works after an ignored file has kept --restart from going on' '
	commit .gitignore made && conflicting_sheet && expect 1 -r pu &&
	git worktree add -q ../tree a && (cd ../tree && commit made theirs) && echo mine >made &&
	expect 128 --restart && expect 0 --abort && err_lacks "that you made" && on master && is "$(cat made)" mine
'

test_expect_success 'a hook that exits with 141 refuses like any other' '
	topic a && sheet pu "base master" "merge a" && script .git/hooks/commit-msg "exit 141" &&
	expect 1 -r pu && expect 0 --continue --no-verify && holds pu a
'

test_expect_success 'TMPDIR may be a relative path' '
	topic a && sheet pu "base master" "merge a" && mkdir ../tmp && (export TMPDIR=../tmp && expect 0 -r --test="test -f a.txt" pu)
'

test_expect_success 'a skip is of one line, and outlasts a note on it' '
	conflicting_sheet && sheet pu "base master" "merge c" "merge a" "merge b" pause "merge b" &&
	expect 1 -r pu && expect 1 --skip && sheet pu "base master" "merge a" "merge b" "  Not yet." pause "merge b" &&
	expect 1 --restart && err_has pause && expect 1 --continue && err_has "conflict in [4/4]"
'

test_expect_success '--prune sees a request that the same command adds and fetches' '
	topic a && git merge -q a && add_origin && git push -q origin a:refs/pull/1/head && sheet pu "base master" &&
	expect 0 --fetch --add=pr/1 --prune pu && out_has "Pruned 1"
'

test_done
