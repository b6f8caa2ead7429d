#!/bin/sh
# A line goes on meaning the fixup that it was written for, whatever another clone does meanwhile.
. ./test-lib.sh

export FIXUPS=refs/reintegrate/fixups/pu

# two_clones <line>: 'repo' and 'other' have both built a sheet that merges x and then that. Ends in 'repo'.
two_clones() {
	topic x && topic y && topic t/1 one.txt && sheet pu 'base master' 'merge x' "$1" && add_origin &&
		expect 0 --rebuild --push pu && git clone -q ../origin.git ../other && cd ../other &&
		git config integration.prefix origin/ && git config user.name "${OTHER-Other}" &&
		expect 0 --fetch --rebuild pu && cd ../repo || return
}

# record <topic> <file> <content> [<option>...]
record() {
	owner=$1 && resolve "$3" "$2" && shift 3 && expect 0 --record-fixup="$owner" --rebuild "$@" pu
}

# Both have a fixup of y, in 'former'. Ends in 'repo'.
shared_fixup() {
	two_clones 'merge y' && record y former old --push && (cd ../other && expect 0 --fetch --rebuild pu)
}

drop() { expect 0 --drop-fixup="$1" --rebuild pu; }
edit() { GIT_EDITOR="sed -i.bak -E '$1'" expect 0 --edit pu; }

# Makes the second fixup of y the first, as an older release would have recorded it.
reuse_name() {
	git update-ref "$FIXUPS/y" "$FIXUPS/y+2" && git update-ref -d "$FIXUPS/y+2" &&
		sheet pu 'base master' 'merge x' 'merge y' "fixup $FIXUPS/y" && expect 0 --rebuild pu
}

test_expect_success 'two fixups are kept although both clones stored the very same sheet' '
	export OTHER=Tester GIT_AUTHOR_DATE="1700000000 +0000" GIT_COMMITTER_DATE="1700000000 +0000" &&
	two_clones "merge y" && record y theirs one --push && cd ../other && record y mine two &&
	same refs/int/pu "$(git -C ../repo rev-parse refs/int/pu)" &&
	expect 0 --fetch --rebuild --push && out_has "$FIXUPS/y is now $FIXUPS/y+2" && is "$(cat theirs mine)" one two &&
	cd ../repo && expect 0 --fetch --rebuild && is "$(cat theirs mine)" one two
'

test_expect_success 'two fixups are kept although their lines need quotes' '
	name=$(printf "it\047s") && topic "$name" && two_clones "merge \"$name\"" && record "$name" theirs one --push &&
	cd ../other && record "$name" mine two && expect 0 --fetch --rebuild && is "$(cat theirs mine)" one two
'

test_expect_success 'another sheet follows our fixup to its new name, and theirs keeps the old' '
	two_clones "merge y" && record y theirs one --push &&
	sheet early "base master" "merge y" "fixup $FIXUPS/y" && expect 0 --push early &&
	cd ../other && record y mine two && sheet next "base master" "merge y" "fixup $FIXUPS/y" &&
	expect 0 --fetch --rebuild --all &&
	is "$(git show next:mine early:theirs)" two one && absent next:theirs && absent early:mine
'

test_expect_success 'our fixups without lines keep their order when the first is renamed' '
	two_clones "merge t/*" && record t/1 theirs one --push &&
	cd ../other && resolve oops && record t/1 mine two && record t/1 file base &&
	expect 0 --fetch --rebuild && is "$(cat theirs mine file)" one two base
'

test_expect_success 'a new fixup comes last, although an earlier one was dropped' '
	two_clones "merge t/*" && record t/1 former old && resolve oops && record t/1 mine two &&
	drop "$FIXUPS/t/1" && record t/1 file base && is "$(cat mine file)" two base
'

test_expect_success 'the end of a name such as c++17 is no serial number' '
	topic t/c++17 && two_clones "merge t/*" && resolve oops && record t/c++17 mine two &&
	record t/c++17 file base && is "$(cat mine file)" two base
'

test_expect_success 'where both clones replaced a fixup, both new ones are kept' '
	shared_fixup && drop y && record y theirs one --push && cd ../other && drop y && record y mine two &&
	expect 0 --fetch --rebuild --push && is "$(cat theirs mine)" one two && absent pu:former
'

test_expect_success 'our drop does not take the line of a successor that has the same name' '
	shared_fixup && drop y && record y theirs one && reuse_name && expect 0 --push &&
	cd ../other && drop y && expect 0 --fetch --rebuild && is "$(cat theirs)" one && absent pu:former
'

test_expect_success 'their drop does not take the line of our successor that has the same name' '
	shared_fixup && drop y && expect 0 --push && cd ../other && drop y && record y mine two && reuse_name &&
	expect 0 --fetch --rebuild && is "$(cat mine)" two && absent pu:former
'

test_expect_success 'what was done to the line of a fixup does not pass to its successor' '
	shared_fixup && edit "s/^fixup/. fixup/" && expect 0 --rebuild --push &&
	cd ../other && drop y && record y mine two && expect 0 --fetch --rebuild && is "$(cat mine)" two
'

test_expect_success 'two different changes to the line of a fixup clash' '
	shared_fixup && edit "s/^fixup/. fixup/" && expect 0 --push &&
	cd ../other && edit "s/^fixup.*/& --with=x/" && expect 1 --fetch && err_has clash
'

test_expect_success 'a new fixup of a topic that the other clone parked is parked with it' '
	shared_fixup && expect 0 --park=y --rebuild --push &&
	cd ../other && record y former newer && expect 0 --fetch --rebuild --push && absent pu:former &&
	cd ../repo && expect 0 --fetch --add=y --rebuild && is "$(cat former)" newer
'

# Ends in 'other', after a fetch that clashes; 'repo' has then pushed one more fixup.
unsettled_clash() {
	two_clones 'merge y' && record y theirs one && edit 's/^merge x/& --log/' && expect 0 --rebuild --push &&
		cd ../other && record y mine two && edit 's/^merge x/& --signoff/' && expect 1 --fetch &&
		(cd ../repo && record y more three --push)
}
settle() { edit '/^[<=>|]{4}/d;/^merge x( --log)?$/d'; }

test_expect_success 'a second fetch renews the text of a clash that nobody has touched' '
	unsettled_clash && expect 1 --fetch && settle && err_lacks "has changed" &&
	expect 0 --rebuild --push && is "$(cat theirs mine more)" one two three
'

test_expect_success 'a fixup that was recorded since the clash is in its text' '
	unsettled_clash && expect 1 --fetch && record y later four && settle && err_lacks "has changed" &&
	expect 0 --rebuild --push && is "$(cat theirs mine more later)" one two three four
'

test_expect_success 'a second fetch keeps what was typed there, and it still names our fixup' '
	unsettled_clash && GIT_EDITOR="echo . typed >>" expect 128 --edit pu && expect 1 --fetch && settle &&
	expect 0 --cat && out_has ". typed" && expect 0 --fetch --rebuild --push && is "$(cat theirs mine more)" one two three
'

test_expect_success 'the hint for an unused fixup drops only that one' '
	two_clones "merge y" && record y theirs one && record y mine two && edit "/y\+2/d" && expect 0 --rebuild &&
	hint=$(sed -n "s/.*to drop it, run: //p" ../err) && eval "$hint" &&
	expect 0 --rebuild && err_lacks "not used" && is "$(cat theirs)" one
'

test_expect_success 'a removal does not take the fixup from a sheet that had not been fetched' '
	shared_fixup && cd ../other && sheet next "base master" "merge y" "fixup $FIXUPS/y" && expect 0 --push next &&
	cd ../repo && expect 0 --remove=y --rebuild --push pu &&
	for clone in repo other; do
		cd "../$clone" && expect 0 --fetch --rebuild --all && is "$(git show next:former)" old && absent pu:former || return
	done
'

test_expect_success 'removing the topic of a pattern names its fixup, and the way back' '
	two_clones "merge t/*" && record t/1 mine two && expect 0 --remove=t/1 --rebuild && absent pu:mine && run_hints &&
	expect 0 --add=t/1 --rebuild && is "$(cat mine)" two
'

test_done
