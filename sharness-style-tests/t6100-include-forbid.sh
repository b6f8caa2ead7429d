#!/bin/sh
# include, patterns and forbid.
. ./test-lib.sh

names_are() { json_is 'it.steps.map((s) => s.name)' "$1"; }

test_expect_success 'include takes the steps and not the base' '
	topic a && topic b && topic fix && sheet inner "base nowhere" "fixup fix" "merge b" &&
	sheet pu "base master" "merge a" "include inner" &&
	expect 0 --rebuild --format=json pu && names_are a,fix,b && same pu~3 master &&
	expect 0 --status && out_has "include inner" && out_has "* b"
'

test_expect_success 'errors in an include name the sheet and the line' '
	sheet pu "base master" "include inner" && expect 128 -r pu && err_has "line 2" && err_has "no sheet" &&
	sheet inner "# comment" "# comment" "merge gone" && expect 128 -r pu && err_has "inner" && err_has "line 3" &&
	sheet inner "include pu" && expect 128 -r pu && err_has "pu -> inner -> pu"
'

test_expect_success 'includes nest 32 deep, and cannot explode' '
	topic a && for n in $(seq 32); do sheet "s$n" "include s$((n + 1))" || return; done && sheet s33 "merge a" &&
	sheet pu "base master" "include s2" && expect 0 -r pu && holds pu a &&
	sheet pu "base master" "include s1" && expect 128 -r && err_has "32 deep" &&
	for n in $(seq 2 32); do sheet "s$n" "include s$((n + 1))" "include s$((n + 1))" || return; done &&
	sheet pu "base master" "include s2" && expect 128 -r && err_has 20,000
'

test_expect_success 'a pattern takes its matches by name, but never the branch itself' '
	topic t/b && topic t/a && topic t/deep/c && topic other && topic fix && git update-ref refs/remotes/t/remote other &&
	sheet t/pu "base master" "merge t/* --log" "merge none/*" "fixup fix" &&
	expect 0 -r t/pu && err_has "matches no branch" && ! test -e fix.txt &&
	expect 0 -r --format=json && names_are t/a,t/b,t/deep/c,t/remote &&
	expect 0 --add="oth*" -r && holds t/pu other
'

test_expect_success 'edits at the stop of a matched topic come back, with no line of their own' '
	topic t/a file from-a && topic t/b file from-b && topic t/c && sheet pu "base master" "merge t/*" &&
	expect 1 -r pu && resolve && resolve adapted caller && expect 0 --continue && expect 0 --status --exit-code &&
	expect 0 -r --autocontinue --fresh && git cat-file -e pu^:caller && expect 0 --cat && out_is "base master" "merge t/*"
'

test_expect_success 'forbid stops a topic forked from that branch, and not the topics that it merged' '
	topic a && topic b && expect 0 --create next -aa -r && topic wrong wrong.txt text next && git switch -q master &&
	sheet pu "base master" "merge a" "merge wrong" "merge b" "forbid next" &&
	expect 1 -r pu && err_has "merge wrong" && err_has "$(git rev-parse --short=10 next)" && absent pu && on master &&
	expect 0 --status pu && out_has "1 commit of the forbidden next" &&
	expect 2 -r --on-failure=skip pu && holds pu a && holds pu b && lacks pu next &&
	sheet pu "base master" "forbid gone" && expect 128 -r --on-failure=skip
'

test_done
