#!/bin/sh
# exec.
. ./test-lib.sh

test_expect_success 'exec is refused before the first step, unless it is allowed' '
	topic a && sheet pu "base master" "merge a" "exec touch $WORK/ran" &&
	expect 128 --rebuild pu && err_has integration.allowExec && out_lacks "merge a" &&
	git config integration.allowExec true && expect 0 --status pu && expect 0 --dry-run pu && ! test -e ../ran &&
	expect 0 --rebuild pu && test -e ../ran && same pu^2 a
'

test_expect_success 'changes to tracked files are committed, with the note as the message' '
	topic a && topic b && git config integration.allowExec true &&
	sheet pu "base master" "merge a" "merge b" "exec echo *.txt \"it is\"  >file; touch junk" "  Regenerate" &&
	expect 0 --rebuild pu && is "$(cat file)" "a.txt b.txt it is" && is "$(subjects -1)" Regenerate && ! test -e junk &&
	expect 0 --rebuild && out_has "did not move"
'

test_expect_success 'a failing command is a stop that can be retried, done by hand or skipped' '
	git config integration.allowExec true && sheet pu "base master" "exec echo broken; cat $WORK/ok >file" "  Run" &&
	expect 1 --rebuild pu && err_has broken && expect 1 --continue && expect 0 --skip && same pu master &&
	expect 1 --rebuild && resolve by-hand && expect 0 --continue && is "$(subjects master..pu)" Run &&
	expect 1 --rebuild && echo fine >../ok && expect 0 --continue && is "$(cat file)" fine
'

test_done
