#!/bin/sh
# `resolve` lines.
. ./test-lib.sh

git config --global integration.allowExec true

# Topics a and b conflict in line 6 of 'file', and each changes another line too.
both_sides() {
	commit file "$(lines)" && topic a file "$(lines 1 a 6 a)" && topic b file "$(lines 6 b 12 b)"
}

# The same, and they conflict in 'lock' too.
with_lock() {
	commit lock 0 && commit other 0 && both_sides && topic a lock a && topic b lock b
}

test_expect_success 'ours, theirs and union settle the hunks, and changing the rule changes the build' '
	both_sides && git config rerere.enabled true &&
	try() { sheet pu "base master" "merge a" "merge b" "resolve f* $1" && expect 0 --dry-run pu && expect 0 --rebuild -v pu && err_lacks "work tree"; } &&
	try ours && out_has "file: settled by" && out_has "line 4" && is "$(cat file)" "$(lines 1 a 6 a 12 b)" &&
	expect 0 --rebuild && out_has "Nothing is new" && expect 0 --status --exit-code &&
	sheet pu "base master" "merge a" "merge b" "resolve file theirs" && expect 1 --status --exit-code &&
	try theirs && is "$(cat file)" "$(lines 1 a 6 b 12 b)" &&
	try union && is "$(sed -n 6,7p file)" a b && expect 0 --learn && absent refs/reintegrate/resolutions &&
	expect 0 --rebuild --fresh --format=json && json_is "it.steps[1].rules[0].how + it.steps[1].rules[0].line" union4 &&
	expect 0 --rebuild --format=markdown && out_has "settled by" &&
	sheet pu "base master" "merge a" "merge b" && expect 1 --rebuild --autocontinue
'

test_expect_success 'globs are those of .gitattributes, the last match wins, and an include brings its rules' '
	for name in x.txt d/x.txt d/e/y.txt; do commit $name 0 || exit; done &&
	for name in x.txt d/x.txt d/e/y.txt; do topic a $name a && topic b $name b || exit; done &&
	sheet rules "resolve *.txt ours" "resolve d/*.txt theirs # not d/e" && sheet pu "base master" "include rules" "merge a" "merge b" &&
	git clone -q --mirror . ../bare.git && cd ../bare.git && expect 0 --rebuild pu &&
	is "$(git show pu:x.txt pu:d/x.txt pu:d/e/y.txt)" a b a
'

test_expect_success 'what is not text is taken whole, and has no union' '
	commit gone 0 && commit .gitattributes "file binary" && both_sides && topic a gone a &&
	git switch -q b && git rm -q gone && git commit -q -m remove && git switch -q master &&
	sheet pu "base master" "resolve * theirs" "merge a" "merge b" && expect 0 --rebuild pu && same pu:file b:file && absent pu:gone &&
	sheet pu "base master" "resolve * union" "merge a" "merge b" && expect 1 --rebuild pu && err_has "only text has a union"
'

test_expect_success 'a pick, a fixup and a patch follow the rules too, also in a work tree' '
	both_sides && make_patch patches/p file "$(lines 6 p)" && echo p >patches/series && git add patches && git commit -q -m patches &&
	for step in "pick b" "fixup b" "merge b --signoff"; do
		sheet pu "base master" "resolve file theirs" "merge a" "$step" && expect 0 --rebuild pu && is "$(cat file)" "$(lines 1 a 6 b 12 b)" || exit
	done &&
	sheet pu "base master" "resolve file theirs" "merge a" "series patches" && expect 0 --rebuild pu && is "$(cat file)" "$(lines 1 a 6 p)"
'

test_expect_success 'a recorded resolution comes first, and at a stop only what a person decides is recorded' '
	with_lock && sheet pu "base master" "resolve lock ours" "merge a" "merge b" &&
	expect 1 --rebuild pu && err_has "lock (settled by" && is "$(git show :lock)" a && resolve && expect 0 --continue &&
	sheet pu "base master" "resolve * theirs" "merge a" "merge b" &&
	expect 1 --rebuild && resolve mine lock && expect 0 --continue && is "$(cat file lock)" resolved mine &&
	expect 0 --rebuild --autocontinue --fresh && is "$(cat file lock)" resolved mine &&
	expect 0 --forget=b --rebuild && is "$(cat lock)" b
'

test_expect_success 'a command runs once, sees markers, stages and settled files, and gives only matching paths' '
	with_lock && git switch -q a && commit lock.more 0 && git switch -q master &&
	script ../tool "{ echo \"\$@\"; cat lock; git ls-files -u | wc -l; sed -n 6p file; } >>$WORK/seen" "echo new | tee lock lock.more other lock.junk" &&
	sheet pu "base master" "resolve file theirs" "resolve lock* exec $WORK/tool" "merge a" "merge b" && expect 0 --rebuild pu &&
	is "$(cat ../seen)" lock "<<<<<<< ours" a "||||||| base" 0 ======= b ">>>>>>> theirs" 3 b &&
	is "$(cat lock lock.more other)" new new 0 && absent pu:lock.junk && rm ../seen &&
	sheet pu "base master" "resolve file theirs" "resolve lock* exec $WORK/tool" "merge a" "  A note." "merge b" &&
	expect 0 --rebuild && expect 0 --status --exit-code && ! test -e ../seen && expect 0 --rebuild --fresh && test -e ../seen
'

test_expect_success 'a command that fails or leaves markers is a conflict, and one that has not run fails the gate' '
	both_sides && with() { sheet pu "base master" "resolve file $1" "merge a" "merge b"; } &&
	with "exec echo run >>$WORK/runs; echo oh no; exit 3 # no comment" && expect 0 --dry-run pu && out_has "left to" &&
	expect 1 --rebuild pu && is "$(cat ../runs)" run && grep -q "oh no" "$(sed -n "s/.*exited with 3; see //p" ../err)" && expect 0 --abort &&
	with "exec true" && expect 2 --rebuild --on-failure=skip pu && err_has "left markers in" &&
	with "exec git checkout --ours \"\$@\"" && expect 1 --status --exit-code pu && expect 0 --rebuild pu && expect 0 --status --exit-code &&
	with "exec git checkout --ours file" && expect 1 --status --exit-code && err_has "has not run" &&
	expect 0 --rebuild && expect 0 --status --exit-code &&
	git config integration.allowExec false && expect 128 --rebuild && err_has "line 2"
'

test_expect_success 'a command waits for the files that a person must settle' '
	with_lock && sheet pu "base master" "resolve lock exec cp file lock" "merge a" "merge b" &&
	expect 1 --rebuild pu && err_has "--continue runs" && expect 1 --continue && resolve && expect 0 --continue &&
	is "$(cat lock)" resolved && expect 0 --status --exit-code &&
	sheet pu "base master" "resolve lock exec echo other >lock" "merge a" "merge b" &&
	expect 0 --rebuild --autocontinue && is "$(cat lock)" other
'

test_expect_success 'an answer to the same hunks in another file does not come before a rule' '
	commit twin base && git config rerere.enabled true && conflicting_sheet && topic a twin from-a && topic b twin from-b &&
	sheet pu "base master" "resolve twin ours" "merge a" "merge b" && expect 1 --rebuild pu && resolve && expect 0 --continue &&
	expect 0 --status --exit-code && expect 0 --rebuild --autocontinue --fresh && is "$(cat file twin)" resolved from-a
'

test_expect_success 'what a command makes of other changes at a stop goes into their fixup, even after git add -A' '
	with_lock && sheet pu "base master" "resolve lock exec cat file other >lock" "merge a" "merge b" &&
	expect 1 --rebuild pu && echo resolved >file && echo extra >other && git add -A && expect 0 --continue &&
	is "$(cat lock)" resolved extra && expect 0 --status --exit-code &&
	git switch -q master && commit moved on && expect 0 --rebuild --autocontinue pu && is "$(cat lock)" resolved extra
'

test_expect_success 'a rule that is added or corrected at a stop counts at --continue' '
	with_lock && sheet pu "base master" "resolve lock exec false" "merge a" "merge b" &&
	expect 1 --rebuild pu && resolve && expect 1 --continue && err_has "exited with 1" &&
	printf "%s\n" "base master" "resolve lock theirs" "merge a" "merge b" >../sheet && expect 0 --file=../sheet &&
	expect 0 --continue && is "$(cat file lock)" resolved b && expect 0 --status --exit-code
'

test_expect_success 'a rule does not part a fixup from its merge, nor drop one in silence' '
	both_sides && topic c && sheet pu "base master" "merge c" "merge a" "resolve file ours" "fixup b" &&
	expect 0 --rebuild pu && err_has "drops what conflicts of" &&
	expect 0 --park=a --rebuild && same pu:file master:file && expect 0 --add=a --rebuild && is "$(cat file)" "$(lines 1 a 6 a 12 b)" &&
	expect 0 --remove=a --cat && out_has "resolve file" && out_lacks fixup
'

test_expect_success 'bad rules are named' '
	for line in "resolve file" "resolve file our" "resolve file exec" "resolve file ours now" "resolve dir/ ours" "resolve !x ours"; do
		sheet pu "base master" "$line" && expect 128 --rebuild pu && err_has "line 2" || exit
	done
'

test_expect_success 'lines settles changes to neighbouring lines, for each new version' '
	commit deps "a 1\\nb 1\\nc 1" && topic a deps "a 2\\nb 1\\nc 1" && topic b deps "a 1\\nb 2\\nc 1" && topic c deps "a 1\\nb 1" &&
	sheet pu "base master" "resolve deps lines" "merge a" "merge b" "merge c" && expect 0 -r pu && is "$(cat deps)" "a 2" "b 2" &&
	topic b deps "a 1\\nb 3\\nc 1" && expect 0 -r --format=json pu && is "$(cat deps)" "a 2" "b 3" &&
	json_is "it.steps[1].rules[0].method" lines && absent refs/reintegrate/resolutions
'

test_expect_success 'lines leaves one line, two insertions in one place, and a deleted file to a person' '
	commit deps "a 1\\nb 1" && topic a deps "a 2\\nx\\nb 1" && topic same deps "a 3\\nb 1" && topic insert deps "a 1\\ny\\nb 1" &&
	git switch -q -c gone && git rm -q deps && git commit -q -m gone && git switch -q master &&
	for name in same insert gone; do
		sheet pu "base master" "resolve deps lines" "merge a" "merge $name" && expect 1 -r --no-checkout pu && err_has "cannot settle" || return
	done
'

test_expect_success 'lines keeps the line ends, also a missing last one' '
	for name in master:1:1 a:2:1 b:1:2; do
		git switch -q -C "${name%%:*}" master && printf "a %s\\r\\nb %s" "$(echo $name | cut -d: -f2)" "${name##*:}" >deps &&
		git add deps && git commit -q -m deps || return
	done &&
	sheet pu "base master" "resolve deps lines" "merge a" "merge b" && expect 0 -r pu && printf "a 2\\r\\nb 2" | cmp - deps
'

test_done
