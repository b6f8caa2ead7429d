#!/bin/sh
# --test.
. ./test-lib.sh

five_topics() {
	for name in a b c d e; do topic "$name" || return; done &&
		sheet pu 'base master' 'merge a' 'merge b' 'merge c' 'merge d' 'merge e'
}

test_expect_success 'a failure is bisected, logged, and moves nothing' '
	five_topics && expect 1 --rebuild --test="echo checking; ! test -e d.txt" --format=json pu &&
	json_is "[it.outcome, it.steps[3].outcome]" not-built,failed && err_has "merge d" && absent pu && on master &&
	grep checking "$(sed -n "s/.*the output is in //p" ../err)" && is "$(ls "$TMPDIR")" ""
'

test_expect_success 'a base that fails is named, whatever --on-failure says' '
	five_topics && expect 1 --rebuild --test=false --on-failure=skip pu && err_has "itself fails" && absent pu
'

test_expect_success 'skip drops each topic that breaks it, and no tree is tested twice' '
	five_topics && git config integration.test "git rev-parse HEAD^{tree} >>$WORK/runs; ! test -e b.txt && ! test -e e.txt" &&
	expect 2 --rebuild --on-failure=skip pu && is "$(echo ./*.txt)" "./a.txt ./c.txt ./d.txt" &&
	is "$(sort ../runs | uniq -d)" "" && rm ../runs &&
	expect 0 --remove=b --remove=e --rebuild --fresh && out_has "passed before" && ! test -e ../runs
'

test_expect_success 'a topic is tested with its fixups, and hold goes back to what passed' '
	topic a needs-fix && topic fix fixed && topic b && sheet pu "base master" "merge a" "fixup fix" "merge b" &&
	git config integration.test "! test -e broken && { ! test -e needs-fix || test -e fixed; }" &&
	expect 0 --rebuild pu && topic b broken && expect 2 --rebuild --on-failure=hold && test -f b.txt && test -f fixed
'

test_expect_success 'the test follows a stop, and leaves the checkout alone' '
	conflicting_sheet && expect 1 --rebuild --test="echo x >file; ! test -e c.txt" pu && resolve &&
	expect 1 --continue && err_has "merge c" && on master && absent pu &&
	expect 0 --rebuild --autocontinue --test="echo x >file" pu && is "$(cat file)" resolved
'

test_done
