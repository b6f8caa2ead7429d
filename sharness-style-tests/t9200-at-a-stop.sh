#!/bin/sh
# Changing your mind at a stop.
. ./test-lib.sh

# It is stopped at d, after the conflict of a and b was resolved.
second_stop() {
	conflicting_sheet && topic d c.txt from-d && topic e && topic first &&
		sheet pu 'base master' 'merge first' 'merge a' 'merge b' 'merge c' 'merge d' &&
		expect 1 -r pu && resolve && resolve glue glue && expect 1 --continue
}

test_expect_success 'the run goes on with the changed sheet, and keeps its resolutions' '
	second_stop && git config integration.autorebuild true && expect 0 --remove=first --add=e && resolve both c.txt &&
	git branch -f a master && expect 0 --continue && on pu && is "$(cat file glue c.txt e.txt)" resolved glue both e && absent pu:first.txt
'

test_expect_success 'the stopped topic, or its rival, can be taken out with no resolution' '
	second_stop && expect 0 --add=e && expect 1 --continue && err_has unmerged &&
	expect 0 --park=c && expect 0 --continue && is "$(cat c.txt)" from-d && test -f e.txt &&
	expect 1 --add=c -r --autocontinue && echo half >c.txt && expect 0 --remove=d && expect 0 --continue && err_has "saved as commit" &&
	is "$(cat c.txt)" c && expect 0 -s --exit-code
'

test_expect_success 'a skip holds when the steps above it change' '
	second_stop && expect 0 --remove=first && expect 0 --skip && is "$(cat file c.txt)" resolved c && absent pu:first.txt &&
	err_has "merge d: left out"
'

test_expect_success 'a bad edit leaves the stop as it is' '
	second_stop && expect 0 --cat && cp ../out ../good && printf "base master\nmerge typo\n" >../bad && expect 0 --file=../bad &&
	resolve both c.txt && expect 128 --continue && err_has typo && expect 128 --rebuild && expect 128 --push &&
	expect 0 --file=../good && expect 0 --continue && is "$(cat c.txt)" both
'

test_expect_success '--forget at a stop goes back to that conflict' '
	second_stop && expect 0 --forget=b && resolve both c.txt && expect 1 --continue && err_has "merge b" &&
	resolve right && expect 0 --continue && is "$(cat file c.txt)" right both && absent pu:glue &&
	expect 1 -r && expect 0 --forget=b && expect 1 --continue && grep -q "^<<<<<<<" file
'

test_expect_success '--restart takes the topic that was just fixed' '
	second_stop && git branch -f d e && expect 0 --restart && out_lacks "merge b" &&
	is "$(cat file c.txt e.txt)" resolved c e && expect 0 -s --exit-code && expect 128 --restart
'

test_expect_success 'git stash and git reset do not cost the resolution' '
	conflicting_sheet && topic b new && topic b sub/deep && expect 1 -r pu && git reset -q &&
	expect 1 --continue && err_has unmerged && resolve && git stash -q && expect 1 --continue && run_hints &&
	on pu && holds pu b && is "$(cat file new sub/deep)" resolved b b && expect 0 --fixups && out_has "no fixups" &&
	expect 1 -r --fresh && echo again >file && git reset -q && expect 0 --continue && is "$(cat file new)" again b &&
	expect 1 -r --fresh && git merge --abort && resolve unrelated && expect 1 --continue && err_has "was aborted"
'

test_expect_success '--export and --linearize follow the last --continue' '
	conflicting_sheet && mkdir sub && (cd sub && expect 1 -r --export=../../patches --linearize=flat pu) &&
	resolve && expect 0 --continue && same "flat^{tree}" "pu^{tree}" && test -f ../patches/series
'

test_done
