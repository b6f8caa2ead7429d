#!/bin/sh
# --status.
. ./test-lib.sh

test_expect_success 'each state has its mark, and the states line up' '
	topic landed && topic current && topic moved && topic gone && topic fix &&
	sheet pu "base master" "merge landed" "merge current" "fixup fix" "merge moved" ". merge later" "merge gone" &&
	expect 0 --rebuild pu && topic moved moved.txt more && git branch -D gone &&
	git switch -q master && git merge -q landed &&
	expect 0 --status pu &&
	is "$(grep "^[^ ]" ../out)" "+ landed   (merged to master)" "* current  (up-to-date)" "fixup fix" \
		"- moved    (branch changed)" ". merge later" ". gone     (branch not found)" &&
	expect 0 --status --format=json pu &&
	json_is "[it.branch, it.base.rev, it.stale, it.topics.map((t) => t.state + t.commits.length)]" \
		pu,master,true,merged0,up-to-date1,changed2,missing0
'

test_expect_success 'the note comes before the commits, and = marks a patch that the base has' '
	topic a one && topic a two && commit other text && git cherry-pick a^ &&
	sheet pu "base master" "merge a" "  First" "  Second" &&
	expect 0 pu &&
	is "$(tail -n 4 ../out)" "  First" "  Second" \
		"  + $(git rev-parse --short=10 a) a: change two" "  = $(git rev-parse --short=10 a^) a: change one"
'

test_expect_success 'a patch that is applied again after a revert is new' '
	topic old && commit file changed && git revert --no-edit HEAD && topic again file changed &&
	sheet pu "base master" "merge old" "merge again" &&
	expect 0 pu && out_has "- again" && out_lacks "  = "
'

test_expect_success 'a sheet with only base prints nothing; a missing base is a warning' '
	expect 0 --create pu && expect 0 --status && out_is "" &&
	topic a && sheet pu "base nowhere" "merge a" &&
	expect 0 --status && err_has nowhere && out_has "- a"
'

test_expect_success 'colour follows --color, NO_COLOR and the configuration' '
	topic a && expect 0 --create pu --add=a && esc=$(printf "\033") &&
	expect 0 && out_lacks "$esc" && expect 0 --color && out_has "${esc}[31m- a" &&
	git config color.status always && git config color.integration.changed "bold magenta" &&
	expect 0 && out_has "${esc}[1;35m- a" && expect 0 --color=never && out_lacks "$esc" &&
	export NO_COLOR=1 && expect 0 && out_lacks "$esc"
'

test_expect_success 'control characters in notes and subjects are spelled out' '
	esc=$(printf "\033") && git switch -q -c a && commit a text "evil ${esc}[2J" &&
	sheet pu "base master" "merge a" "  note ${esc}]0;x" &&
	expect 0 pu && out_lacks "$esc" && out_has "evil \x1b[2J" && out_has "note \x1b]0;x"
'

test_done
