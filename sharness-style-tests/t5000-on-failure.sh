#!/bin/sh
# --on-failure, and what a conflict is with.
. ./test-lib.sh

outcomes_are() { json_is 'it.steps.map((s) => s.outcome)' "$1"; }

test_expect_success 'skip leaves out what conflicts or is missing, with its fixups, and exits 2' '
	conflicting_sheet && topic fix && git switch -q --orphan alien && commit alien text && git switch -q master &&
	sheet pu "base master" "merge a" "merge b" "fixup fix" "merge gone" "merge alien" "merge c" &&
	expect 2 --dry-run --on-failure=skip pu && absent pu &&
	expect 2 --rebuild --on-failure=skip --format=json pu && outcomes_are merged,skipped,skipped,skipped,skipped,merged &&
	on pu && lacks pu b && holds pu c && ! test -e fix.txt && err_has "conflicts with a" &&
	expect 1 --status --exit-code && out_has "last build: left out: it conflicts with a" && out_has "not found" &&
	git for-each-ref >../before && git config integration.onFailure skip &&
	expect 2 --rebuild && git for-each-ref | cmp - ../before &&
	script .git/hooks/commit-msg : && expect 2 --rebuild && on pu && holds pu c
'

test_expect_success 'a fixup that fails takes its topic out too' '
	conflicting_sheet && sheet pu "base master" "merge a" "merge c" "fixup b" &&
	expect 2 --rebuild --on-failure=skip pu && lacks pu c && err_has "merge c: left out: fixup b"
'

test_expect_success 'hold keeps the last good version, for as many builds as it takes' '
	topic a file from-a && topic b && topic c && sheet pu "base master" "merge a" "merge b" "merge c" &&
	expect 0 --rebuild pu && good=$(git rev-parse b) && topic b file from-b &&
	expect 2 --rebuild --on-failure=hold && out_has "held back at $(git rev-parse --short=10 "$good"), as built" &&
	topic c c.txt more && expect 2 --rebuild --on-failure=hold --format=json &&
	json_is "[it.steps[1].outcome, it.steps[1].held.commit]" "held,$good" && same pu^^2 "$good" &&
	topic a b.txt clash && expect 2 --rebuild --on-failure=hold && out_has "fails too" && lacks pu "$good" &&
	git branch -D c && expect 2 --rebuild --on-failure=hold && ! test -e c.txt
'

test_expect_success 'a topic built on a left-out one does not bring it back unnoticed' '
	topic a file from-a && topic b && topic early early.txt x b && topic b file from-b && topic late file base b &&
	sheet pu "base master" "merge a" "merge b" "merge late" "merge early" &&
	expect 2 --rebuild --on-failure=skip pu && out_has "merge late (left out: it is built on b" && lacks pu b &&
	err_has "brings in 1 commit of" &&
	expect 1 --rebuild && expect 0 --skip && err_has "brings in 2 commits of"
'

test_expect_success 'a conflict names the topics that cause it, not those that share the file' '
	commit file "$(lines)" && topic one file "$(lines 1 one)" && topic near file "$(lines 6 near)" &&
	topic stacked file "$(lines 1 one 9 stacked)" one && topic last file "$(lines 12 last)" &&
	topic late file "$(lines 1 late 12 late)" &&
	sheet pu "base master" "merge one" "merge near" "merge stacked" "merge last" "merge late" &&
	expect 1 --dry-run --format=json pu && json_is "it.steps[4].conflictsWith" one,last &&
	expect 1 --rebuild pu && err_has "it conflicts with one, last"
'

test_expect_success 'a conflict with the base is not blamed on a topic from the newer base' '
	commit file "$(lines)" && topic old file "$(lines 1 old 12 old)" && commit file "$(lines 1 base)" &&
	topic new file "$(lines 1 base 6 new)" && sheet pu "base master" "merge new" "merge old" &&
	expect 1 --dry-run --format=json pu && json_is "it.steps[1].conflictsWith" master &&
	topic rival file "$(lines 12 rival)" master^ && sheet pu "base master" "merge rival" "merge old" &&
	expect 1 --dry-run pu && out_has "it conflicts with the base, master, rival"
'

test_done
