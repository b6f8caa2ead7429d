#!/bin/sh
# A change names a topic, whichever line or sheet brings it.
. ./test-lib.sh

text_is() { name=$1 && shift && is "$(git show "refs/int/$name:instructions")" "$@"; }
land() { git switch -q master && git merge -q --no-ff -m "land $1" "$1"; }

# 'pu' has a and x/one through 'common', and b by itself.
including() {
	topic a && topic b && topic x/one && sheet common 'merge a' 'merge x/*' &&
		sheet pu 'base master' 'include common' 'merge b' && expect 0 -r pu
}

# 'pu' is a pattern, which this clone and ../other both have. It ends in ../other.
two_clones() {
	topic x/a && topic x/b && add_origin && sheet pu 'base master' 'merge x/*' && expect 0 -r --push pu &&
		enter_clone other x/a x/b && expect 0 --fetch
}

test_expect_success 'a topic of an included sheet is parked, added, pinned and removed there' '
	including && expect 0 --park=a --park=x/one -r && out_has common && lacks pu a && lacks pu x/one &&
	expect 0 --add=a --add=x/one -r && text_is common "merge a" "merge x/*" && text_is pu "base master" "include common" "merge b" &&
	built=$(git rev-parse a) && topic a more && expect 0 --pin=a -r && lacks pu a && holds pu "$built" &&
	expect 0 --unpin=a -r && holds pu a && expect 0 --remove=a -r && lacks pu "$built"
'

test_expect_success 'a sheet that another branch includes too is changed only by name, or with --all' '
	including && sheet qa "base master" "include common" && expect 0 -r qa &&
	expect 128 --park=a pu && err_has qa && text_is common "merge a" "merge x/*" && run_hints && expect 0 -r pu && lacks pu a &&
	expect 0 --remove=x/one --remove=b --rebuild --all pu && lacks pu x/one && lacks qa x/one && lacks pu b
'

test_expect_success 'a topic that has moved on to an included branch can be removed where it was' '
	topic a && sheet jch "base master" "merge a" && sheet pu "base master" "include jch" "merge a" &&
	expect 128 --pin=a pu && expect 0 --remove=a pu && err_has "comes from sheet" && text_is pu "base master" "include jch"
'

test_expect_success 'one bad topic leaves every sheet as it was' '
	including && expect 128 --park=a --park=b --park=typo pu && text_is common "merge a" "merge x/*" && expect 0 -s --exit-code pu
'

test_expect_success 'every line of a topic is pinned, parked and brought back' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" "merge a" && expect 0 -r pu &&
	topic a unreviewed && expect 0 --pin=a -r && absent pu:unreviewed && expect 0 --unpin=a --park=a -r && absent pu:a.txt &&
	expect 0 --add=a && text_is pu "base master" "merge a" "merge b" "merge a"
'

test_expect_success 'two pinned topics of a pattern go back into it in any order' '
	topic x/a && topic x/b && sheet pu "base master" "merge x/*" && expect 0 -r pu &&
	expect 0 --pin=x/a --pin=x/b && expect 0 --unpin=x/a --unpin=x/b && text_is pu "base master" "merge x/*"
'

test_expect_success 'a name that two sources give is refused' '
	sheet pu "base master" "pull ../one/lab/app.git fast" "pull ../two/lab/app.git fast" &&
	expect 128 --remove=lab/app/fast pu && err_has "two sources"
'

test_expect_success '--prune reaches an included sheet, by either name, and names what has no line' '
	including && land a && land x/one && expect 0 --prune pu && out_has "a, in common" && out_has "x/one has landed" &&
	text_is common "merge x/*" && sheet common "merge a" && expect 0 --prune common && text_is common
'

test_expect_success '--prune keeps a shared line until its topic has landed for every branch' '
	git branch maint && including && sheet old "base maint" "include common" && land a &&
	expect 0 --prune pu && err_has "not pruned" && expect 0 --prune --all pu && out_has "every branch" &&
	text_is common "merge a" "merge x/*" && git branch -f maint master && expect 0 --prune --all pu && text_is common "merge x/*"
'

test_expect_success '--prune --all prunes every sheet that it builds' '
	topic a && topic b && sheet jch "base master" "merge a" && sheet seen "base jch" "merge b" && expect 0 -r --all &&
	land a && expect 0 --prune --rebuild --all seen && text_is jch "base master" && holds seen b
'

test_expect_success 'the fixup of a pruned included topic stays with its partner' '
	topic a && topic b && sheet common "merge b" && sheet pu "base master" "merge a" "include common" && expect 0 -r pu &&
	resolve glue glue && expect 0 --record-fixup=b --with=a -r && land b && expect 0 --prune -r pu &&
	text_is common && is "$(cat glue)" glue && err_lacks warning
'

test_expect_success 'pruning a pinned topic of a pattern frees its name' '
	topic x/a && sheet pu "base master" "merge x/*" && expect 0 -r pu && expect 0 --pin=x/a && land x/a &&
	expect 0 --prune pu && text_is pu "base master" "merge x/*"
'

test_expect_success 'two clones park and pin different topics of a pattern' '
	two_clones && expect 0 --pin=x/a pu && (cd ../repo && expect 0 --park=x/b -r --push) &&
	topic x/a more && expect 0 --fetch -r pu && holds pu x/a^ && lacks pu x/a && lacks pu x/b
'

test_expect_success 'a topic that one clone parks and another pins is a clash' '
	two_clones && expect 0 --pin=x/a pu && (cd ../repo && expect 0 --park=x/a -r --push) &&
	expect 1 --fetch -r --push pu && err_has clash && lacks origin/pu x/a
'

test_expect_success 'rules from two clones are pointed out if they may match one file' '
	two_clones && sheet pu "base master" "merge x/*" "resolve f* theirs" "resolve *.lock ours" &&
	(cd ../repo && sheet pu "base master" "merge x/*" "resolve file union" && expect 0 --push) &&
	expect 0 --fetch && err_has "resolve f* theirs" && err_lacks "*.lock"
'

test_expect_success 'a parked fixup goes with --drop-fixup, however it is quoted' '
	topic a && sheet pu "base master" "merge a" && expect 0 -r pu && resolve glue glue && expect 0 --record-fixup=a -r &&
	sheet pu "base master" "merge a" ". fixup \"refs/reintegrate/fixups/pu/a\"" && expect 0 --drop-fixup=a && text_is pu "base master" "merge a"
'

test_expect_success 'a fixup that another sheet names outlives --delete, and its drop is named' '
	topic a && add_origin && sheet pu "base master" "merge a" && expect 0 -r pu && resolve glue glue && expect 0 --record-fixup=a -r --push &&
	enter_clone other a && expect 0 --fetch && sheet qa "base master" "merge a" "fixup refs/reintegrate/fixups/pu/a" && cp -R . ../third &&
	expect 0 --delete pu && out_has stays && expect 0 -r qa && test -f glue &&
	(cd ../repo && expect 0 --drop-fixup=a -r --push) && cd ../third && expect 128 --fetch -r qa && err_has "was dropped from"
'

test_expect_success 'a push says that a fixup under a ref of your own stays here' '
	topic a && topic fix && git update-ref refs/merge-fix/a fix && git branch -D fix && add_origin &&
	sheet pu "base master" "merge a" "fixup refs/merge-fix/a" && expect 0 -r --push pu && err_has "refs/merge-fix/a is not pushed" &&
	sheet pu "base master" "merge a" "fixup $(git rev-parse refs/merge-fix/a)" && expect 0 -r --push && err_lacks "not pushed" &&
	git clone -q --no-local ../origin.git ../other && cd ../other && expect 0 --fetch -r --fresh --prefix=origin/ pu && test -f fix.txt
'

test_expect_success 'a fixup that builds on another stays when their topics land' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	for text in one two; do resolve "$text" glue && expect 0 --record-fixup=b --with=a -r || return; done &&
	land a && land b && expect 0 -r pu && is "$(cat glue)" two && expect 0 --prune -r && is "$(cat glue)" two
'

test_expect_success '--prune keeps the line of an integration branch that has nothing new' '
	topic a && sheet jch "base master" "merge a" && sheet seen "base master" "merge jch" && land a && expect 0 -r --all &&
	expect 0 --prune --all && text_is jch "base master" && text_is seen "base master" "merge jch"
'

test_expect_success 'a shared sheet is pinned only if its branches agree, and parked and added under --all' '
	including && sheet qa "base master" "include common" && expect 0 -r qa && topic a more && expect 0 -r pu &&
	expect 128 --pin=a --all pu && err_has "different versions" &&
	expect 0 --park=a --all pu && expect 0 -n --add=a pu && err_has "--add=a common" && expect 0 --add=a --all pu &&
	text_is common "merge a" "merge x/*" && text_is pu "base master" "include common" "merge b"
'

test_expect_success '--add does not get round a pin in an included sheet' '
	including && expect 0 --pin=a && topic a unreviewed && expect 0 --add=a --add=x/one -r && out_has already && absent pu:unreviewed &&
	sheet qa "base master" "include common" && expect 128 --add=a qa && err_has "--unpin=a common"
'

test_expect_success 'pinned topics of a pattern keep their order, and need no branch' '
	topic x/a file A && topic x/b file B && sheet pu "base master" "resolve file theirs" "merge x/*" && expect 0 -r pu &&
	git branch -D x/b && expect 0 --pin=x/a --pin=x/b -r && is "$(cat file)" B
'

test_expect_success 'a hint has the prefix of its command, and prunes what it says' '
	including && sheet qa "base master" "include common" && land a && add_origin && expect 0 --push pu && expect 0 --push qa &&
	enter_clone other && expect 0 --fetch && expect 0 --prune --prefix=origin/ pu && run_hints && text_is common "merge x/*" &&
	expect 128 --park=x/one --prefix=origin/ pu && run_hints && text_is common "merge x/* --except=x/one"
'

test_expect_success 'a clash in an included sheet ends a fetch for the branch' '
	including && add_origin && expect 0 --push && enter_clone other a && expect 0 --fetch --pin=a pu &&
	(cd ../repo && expect 0 --park=a --push) && expect 1 --fetch pu && err_has clash
'

test_expect_success '--unpin keeps a line that the user wrote below a pattern' '
	topic x/a file A && topic x/b file B && sheet pu "base master" "resolve file theirs" "merge x/* --except=x/a" "merge x/a" &&
	expect 0 -r pu && expect 0 --pin=x/a && expect 0 --unpin=x/a -r && is "$(cat file)" A
'

test_expect_success 'the fixup below a pattern stays with its last topic when that is pinned' '
	topic x/a && topic mend && sheet pu "base master" "merge x/*" "fixup mend" && expect 0 -r pu &&
	expect 0 --pin=x/a -r && test -f mend.txt && expect 0 --unpin=x/a -r && test -f mend.txt
'

test_expect_success 'a fetch keeps a pinned topic next to its pattern' '
	two_clones && topic y && expect 0 --add=y pu && (cd ../repo && expect 0 --pin=x/a --push) &&
	expect 0 --fetch --unpin=x/a pu && text_is pu "base master" "merge x/*" "merge y"
'

test_expect_success 'a topic that is out of its pattern can be parked again' '
	including && expect 0 --park=x/one && expect 0 --park=x/one && err_has "already parked"
'

test_expect_success 'a parked topic graduates without its old pin' '
	topic a && git branch next master && sheet pu "base master" "merge a" && expect 0 -r pu &&
	sheet next "merge master" ". merge a --at=$(git rev-parse a)" && topic a more && expect 0 -r pu &&
	expect 0 --graduate=a --onto=next pu && holds next a
'

test_expect_success 'a skipped topic stays out when an older version is put above it' '
	topic a file A && topic b && old=$(git rev-parse b) && topic b file B && sheet pu "base master" "merge a" "merge b" pause &&
	expect 1 -r pu && expect 1 --skip && printf "%s\n" "base master" "merge b --at=$old" "merge b" | expect 0 --file=- pu &&
	expect 0 --continue && holds pu "$old" && lacks pu b
'

test_expect_success 'a skipped patch stays out through changes at two stops' '
	make_patch ../one.patch file patched && topic a file A && topic b && topic c && git switch -q -c queue master &&
	mkdir p && mv ../one.patch p && echo one.patch >p/series && git add p && git commit -qm queue && git switch -q master &&
	sheet pu "base master" "merge a" "series queue:p" pause && expect 1 -r pu && expect 1 --skip &&
	printf "%s\n" "base master" "merge b" pause "series queue:p" | expect 0 --file=- pu &&
	expect 1 --continue && expect 0 --add=c && expect 0 --continue && holds pu c && same pu:file master:file
'

test_expect_success 'at a stop, topics are named as the stopped run names them' '
	topic a && topic b && add_origin && git branch -D a b && sheet pu "base master" "merge a" pause &&
	expect 1 -r --prefix=origin/ pu && expect 0 --add=b && expect 0 --continue && holds pu origin/b
'

test_expect_success 'a topic that a new text names is fetched before it is parked' '
	topic x/a && topic x/b && add_origin && git clone -q --bare . ../fork.git && git remote add fork ../fork.git &&
	printf "%s\n" "base master" "merge fork/x/*" | expect 0 --fetch --file=- --park=fork/x/a -r pu && holds pu x/b && lacks pu x/a
'

test_expect_success 'a skipped topic stays out when a new pattern brings it too' '
	topic a file A && topic x/b file B && sheet pu "base master" "merge a" "merge x/b" pause &&
	expect 1 -r pu && expect 1 --skip && expect 0 --park=a --add="x/*" && expect 1 --continue && expect 0 --continue && lacks pu x/b
'

test_expect_success 'a forbid that is added at a stop holds for the steps that have run' '
	topic bad && git branch up bad && topic up && sheet pu "base master" "merge up" pause && expect 1 -r pu &&
	printf "%s\n" "base master" "forbid bad" "merge up" pause | expect 0 --file=- pu && expect 1 --continue && absent pu
'

test_expect_success 'a pinned topic does not graduate past its pin through a pattern' '
	topic x/a && sheet pu "base master" "merge x/a" && expect 0 -r pu && expect 0 --pin=x/a && built=$(git rev-parse x/a) &&
	topic x/a untried && git branch next master && sheet next "merge master" "merge x/*" &&
	expect 128 --graduate=x/a --onto=next pu && run_hints && expect 0 --graduate=x/a --onto=next pu && holds next "$built" && lacks next x/a
'

test_expect_success 'a topic is not taken out of the sheet by the command that graduates it' '
	topic a && git branch next master && sheet pu "base master" "merge a" &&
	expect 128 --graduate=a --onto=next --remove=a pu && text_is pu "base master" "merge a"
'

test_expect_success 'a revert that fails the test is not offered --on-failure' '
	topic a && git branch next master && sheet next "merge master" "merge a" && expect 0 -r next &&
	expect 1 --revert=a --test="test -e a.txt" next && err_lacks on-failure && expect 0 --revert=a next && absent next:a.txt
'

test_done
