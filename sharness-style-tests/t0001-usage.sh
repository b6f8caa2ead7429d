#!/bin/sh
# The command line: help, usage errors and where the command may run.
. ./test-lib.sh

test_expect_success '--version and -h work outside a repository; actions do not' '
	cd .. &&
	expect 0 --version && out_has "git-reintegrate version " &&
	expect 0 -h && out_has "usage: git reintegrate" &&
	expect 128 --list && err_has "not a git repository"
'

test_expect_success 'a bad command line exits 129 with the next step' '
	expect 129 --rebuidl && err_has "did you mean" && err_has --rebuild &&
	expect 129 --add && err_has "needs a value" &&
	expect 129 --cat=x && err_has "takes no value" &&
	expect 129 --format=yaml && err_has "text, json" &&
	expect 129 --continue --rebuild && err_has "cannot be combined" &&
	expect 129 --cat --format=json && err_has "does not suit" &&
	expect 129 --status a b && err_has "unexpected argument" &&
	expect 129 --create && err_has "needs the name"
'

test_expect_success 'values attach or follow, and names go anywhere' '
	topic a && topic b && topic c &&
	expect 0 pu -c -aa --add b --add=c -r &&
	expect 0 --cat refs/heads/pu &&
	out_is "base master" "merge a" "merge b" "merge c"
'

test_expect_success 'a branch with no sheet gets a hint' '
	sheet seen "base master" &&
	expect 128 && err_has "--generate master" &&
	expect 128 --cat sen && err_has "did you mean" &&
	expect 128 --cat "a..b" && err_has "not a valid branch name" &&
	git checkout --detach &&
	expect 128 && err_has "HEAD is detached"
'

test_expect_success 'a JSON reader gets a document for a failure too' '
	sheet pu "base master" "merge gone" &&
	expect 128 --rebuild --format=json pu &&
	json_is "[it.outcome, it.errors[0].at.line]" error,2
'

test_done
