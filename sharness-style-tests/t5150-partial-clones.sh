#!/bin/sh
# A partial clone gets what it lacks in a few fetches, however much that is.
. ./test-lib.sh

# A base that is 12 commits on in the topics' file, and 6 topics with a resolved conflict between two of them.
busy_server() {
	seq 200 >long && git add long && git commit -q -m long &&
		for n in 1 2 3 4 5 6; do
			topic "t$n" long "$(seq 200 | sed "$((n * 20))s/\$/ t$n/")" && topic "t$n" "own$n" || return
		done &&
		topic t1 file one && topic t2 file two &&
		for n in $(seq 12); do commit long "$(seq 200 | sed "1s/.*/release $n/")" || return; done &&
		sheet pu 'base master' 'merge t1' 'merge t2' 'merge t3' 'merge t4' 'merge t5' 'merge t6' &&
		expect 1 --rebuild pu && resolve && expect 0 --continue && git switch -q master &&
		git config uploadpack.allowFilter true
}

# rebuild_in_clone <filter> <most fetches>
rebuild_in_clone() {
	tree=$(git rev-parse 'pu^{tree}') && git clone -q --filter="$1" "file://$PWD" ../clone && cd ../clone &&
		git config integration.prefix origin/ && expect 0 --fetch pu && export GIT_TRACE="$WORK/trace" &&
		expect 0 --rebuild --fresh --autocontinue --no-checkout pu && is "$(git rev-parse 'pu^{tree}')" "$tree" &&
		grep -c 'built-in: git fetch' "$WORK/trace" | tee ../fetches && test "$(cat ../fetches)" -le "$2"
}

test_expect_success 'without blobs' '
	busy_server && rebuild_in_clone blob:none 5
'

test_expect_success 'without trees' '
	busy_server && rebuild_in_clone tree:0 10
'

test_expect_success 'with the server gone, a rebuild fails and moves nothing' '
	busy_server && git clone -q --filter=blob:none "file://$PWD" ../clone && cd ../clone &&
	git config integration.prefix origin/ && expect 0 --fetch pu && mv ../repo ../gone &&
	expect 128 --rebuild --fresh --autocontinue --no-checkout pu && absent pu
'

test_expect_success 'a long log of builds, and many sheets, take no more fetches' '
	for n in 1 2 3 4 5 6; do
		topic a "a$n" && sheet "s$n" "base master" "merge a" "# $n" && expect 0 --rebuild --no-checkout --all || return
	done &&
	git config uploadpack.allowFilter true && git clone -q --filter=tree:0 "file://$PWD" ../clone && cd ../clone &&
	GIT_TRACE=$WORK/trace expect 0 --fetch s1 && test "$(grep -c "built-in: git fetch" ../trace)" -le 4 &&
	mv ../repo ../gone && expect 0 --log s1 && expect 0 --cat s6
'

test_expect_success 'the patches of a series come in one fetch' '
	git switch -q -c queue && for n in 1 2 3 4 5 6 7 8; do
		touch "f$n" && make_patch "patches/$n.patch" "f$n" "$n" && rm "f$n" || return
	done &&
	git add patches && git commit -q -m patches && git switch -q master && sheet pu "base master" "series queue:patches" &&
	expect 0 --rebuild --no-checkout pu && git config uploadpack.allowFilter true && rebuild_in_clone blob:none 3
'

test_done
