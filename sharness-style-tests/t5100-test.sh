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

# night <exit code> [<options>]: rebuilds; `runs` then says how often the test ran.
night() {
	code=$1 && shift && : >"$WORK/runs" &&
		expect "$code" --rebuild --no-checkout --on-failure="${policy-skip}" \
			--test="echo >>'$WORK/runs'; ! test -e '$WORK/flake' && { test -e mended || ! ls bad*; }" "$@" pu
}

runs() { echo $(($(wc -l <"$WORK/runs"))); }

two_bad_topics() {
	five_topics && topic b bad1 && topic d bad2 && night 2 && is "$(files_of pu)" "a.txt c.txt e.txt"
}

files_of() {
	git ls-tree --name-only "$1" | grep -e '\.txt$' -e ^bad | xargs
}

test_expect_success 'a topic that failed is not tested again until something changes, or --fresh' '
	two_bad_topics && night 2 && is "$(runs)" 0 && out_has "failed before" &&
	topic master moved && night 2 && is "$(runs)" 6 && is "$(files_of pu)" "a.txt c.txt e.txt" &&
	night 2 --fresh && test "$(runs)" -gt 0 && ! grep "failed before" ../out
'

test_expect_success 'another clone knows of the failures and the pass from the record' '
	two_bad_topics && git clone -q --bare . ../origin && git remote add origin ../origin && expect 0 --push pu &&
	git clone -q ../origin ../second && cd ../second && git config integration.prefix origin/ &&
	night 2 --fetch --push && is "$(runs)" 0 && is "$(files_of pu)" "a.txt c.txt e.txt" &&
	expect 1 --rebuild --no-checkout --on-failure=skip --test=false pu &&
	: >"$WORK/flake" && night 1 --fresh && err_has "itself fails"
'

test_expect_success 'a topic that failed gets its chance when the base mends it' '
	two_bad_topics && topic master mended && night 0 && is "$(files_of pu)" "a.txt b.txt bad1 bad2 c.txt d.txt e.txt"
'

test_expect_success 'a topic that failed gets its chance when a later one mends it' '
	two_bad_topics && topic e mended && night 0 && is "$(runs)" 1
'

test_expect_success 'what breaks the test below a known culprit is found' '
	two_bad_topics && topic a bad0 && night 2 && is "$(files_of pu)" "c.txt e.txt" &&
	topic master moved && : >"$WORK/flake" && night 1 && err_has "itself fails"
'

test_expect_success 'under hold, neither version of a topic is tested again' '
	export policy=hold && five_topics && night 0 && topic b bad1 && night 2 && is "$(files_of pu)" "a.txt b.txt c.txt d.txt e.txt" &&
	night 2 && is "$(runs)" 0
'

test_expect_success 'a long log keeps its start and its end' '
	five_topics && expect 1 --rebuild --test="! test -e e.txt || { echo first; yes | head -c 6000000; echo last; false; }" pu &&
	log=$(sed -n "s/.*the output is in //p" ../err) && test "$(wc -c <"$log")" -lt 5300000 &&
	is "$(grep -v -x -e y -e "" "$log" | sed "1d; s/[0-9][0-9]*/N/" | xargs)" "first # N bytes are left out here last"
'

test_expect_success 'a topic that was blamed for want of a later one is back when the real culprit is mended or gone' '
	topic a && topic b && topic c && check="{ ! test -e a.txt || test -e b.txt; } && { ! test -e c.txt || test -e mended; }" &&
	sheet pu "base master" "merge a" "merge b" "merge c" && git config integration.onFailure skip &&
	expect 2 --rebuild --no-checkout --test="$check" pu && is "$(files_of pu)" b.txt && cp -R . ../copy &&
	expect 0 --remove=c --rebuild --no-checkout --test="$check" pu && is "$(files_of pu)" "a.txt b.txt" &&
	cd ../copy && commit mended yes && expect 0 --rebuild --no-checkout --test="$check" pu
'

test_done
