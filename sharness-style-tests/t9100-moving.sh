#!/bin/sh
# Graduating, parking and pinning topics.
. ./test-lib.sh

# b has a note, a resolution with a fixup, and a fixup of its own.
cooked_sheet() {
	conflicting_sheet && sheet pu 'base master' 'merge a' 'merge b' '  Why b.' 'merge c' &&
		expect 1 -r pu && resolve && resolve glue glue && expect 0 --continue &&
		resolve more more && expect 0 --record-fixup=b -r --autocontinue
}

test_expect_success '--graduate adds the line to a sheet, with the note, resolution and fixups' '
	cooked_sheet && git branch next master && sheet next "merge master" &&
	expect 0 --graduate=b --onto=next pu && on next && test -f more && absent next:glue && is "$(git log -1 --format=%b)" "Why b." &&
	expect 1 --graduate=a --onto=next pu && expect 0 --continue && is "$(cat file glue)" resolved glue && absent next:c.txt &&
	built=$(git rev-parse next) && expect 0 --graduate=a --onto=next pu && same next "$built" && expect 0 -s --exit-code next &&
	expect 0 -s pu && out_has "in next for less than an hour" &&
	expect 0 -s --format=json pu && json_is "it.topics.map((t) => t.alsoIn.map((b) => b.branch))" next,next, &&
	expect 0 -s --format=markdown pu && out_has "### Up to date, and in \`next\` (2)" &&
	expect 129 --graduate=a pu && expect 128 --graduate=nope --onto=next pu && expect 128 --graduate=a --onto=pu pu
'

test_expect_success '--graduate merges one topic into a branch with no sheet' '
	cooked_sheet && expect 0 --graduate=b --onto=master pu && on master && test -f more && absent master:glue &&
	expect 0 --graduate=a --onto=master --autocontinue pu && is "$(cat file glue)" resolved glue && absent master:c.txt &&
	is "$(subjects master | wc -l)" 3 && absent refs/int/master &&
	expect 0 --prune -r pu && err_lacks warning && expect 0 --cat && out_is "base master" "merge c"
'

test_expect_success '--graduate leaves the line of an earlier version where it is' '
	topic a && topic a more && topic b && sheet pu "base master" "merge a" && sheet next "base master" "merge a~1" "merge b" &&
	expect 0 --graduate=a --onto=next pu && expect 0 --cat && out_is "base master" "merge a~1" "merge b" "merge a"
'

test_expect_success '--park and --add keep the place, the note and the fixups' '
	cooked_sheet && expect 0 --cat && cp ../out ../before && tree=$(git rev-parse "pu^{tree}") &&
	expect 0 --park=b -r && err_lacks warning && absent pu:more && expect 0 --park=b && err_has already &&
	expect 0 --add=b -r --autocontinue && same "pu^{tree}" "$tree" && expect 0 --cat && cmp ../out ../before
'

test_expect_success 'a topic leaves a pattern by --except, also under a prefix' '
	for name in a b wip-1; do topic t/$name || return; done && sheet pu "base master" "merge t/* --except=t/wip* # all" &&
	add_origin && expect 0 --remove=t/a -r --push pu && is "$(ls t)" b.txt && expect 128 --remove=t/typo &&
	enter_clone night && git config integration.prefix origin/ && expect 0 --fetch --park=origin/t/b --add=t/a -r pu &&
	is "$(ls t)" a.txt && expect 0 --cat && out_is "base master" "merge t/* --except=t/wip* --except=t/b # all" &&
	sheet bad "merge t/a --except=x" "merge t/* --at=1234567" && expect 128 -s bad && err_has "needs a pattern" && err_has "cannot be pinned"
'

test_expect_success '--undo names the pin, which outlives a force-push in every clone' '
	topic t/a && topic b && sheet pu "base master" "merge t/*" "merge b" && add_origin && expect 0 -r --push pu &&
	tree=$(git rev-parse "pu^{tree}") && git branch -f t/a master && topic t/a bad && topic b bad2 && git push -q -f origin t/a b &&
	expect 0 -r --push && expect 0 --undo --push && out_has "--pin=t/a --pin=b pu" &&
	expect 0 --pin=t/a --pin=b -r --push && same "pu^{tree}" "$tree" &&
	expect 0 -s --exit-code && out_has "pinned, 1 commit behind" &&
	git -C ../origin.git update-ref -d refs/reintegrate/builds/pu && git -C ../origin.git branch -D pu &&
	git -C ../origin.git gc -q --prune=now && git clone -q --no-local ../origin.git ../night && cd ../night &&
	expect 0 --fetch -r --prefix=origin/ pu && same "pu^{tree}" "$tree" &&
	expect 0 --unpin=t/a --unpin=b -r --prefix=origin/ && test -f bad && expect 0 --cat && out_is "base master" "merge t/*" "merge b"
'

test_expect_success 'two maintainers whose append-only branch has diverged get out by the hint' '
	topic a && topic b && git branch next && sheet next "merge a" && add_origin && expect 0 -r --push next &&
	(enter_clone two a b && expect 0 --fetch --add=b -r --push next) &&
	commit by-hand text && expect 128 --fetch -r --push && sed -n "s/^hint:     //p" ../err | GIT_EDITOR=: sh -ex &&
	same next origin/next && test -f b.txt && test -f by-hand
'

test_expect_success '--graduate names the commits that were never built' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && topic a late &&
	expect 0 --graduate=b --onto=master pu && err_lacks warning &&
	expect 0 --graduate=a --onto=master pu && err_has "1 commit that the last build" && err_has "a: change late" &&
	expect 0 --graduate=a --onto=master pu && err_lacks warning
'

test_done
