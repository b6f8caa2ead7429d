#!/bin/sh
# What is remembered to save time must never change an answer, and long histories must stay cheap.
. ./test-lib.sh

# many <branch> <count> <time>: adds that many commits, each to one file of its own.
many() {
	awk -v branch="$1" -v count="$2" -v time="$3" -v from="$(git rev-parse "$1")" 'BEGIN {
		for (i = 1; i <= count; i++) {
			printf "commit refs/heads/%s\ncommitter T <t@example.com> %d +0000\ndata <<E\n%s %d\nE\n", branch, time + i, branch, i
			if (i == 1) print "from " from
			printf "M 100644 inline %s.log\ndata <<E\n%d\nE\n", branch, i
		}
	}' | git fast-import --quiet
}

test_expect_success 'a conflict is not tried again until something changes that could settle it' '
	git config rerere.enabled true && conflicting_sheet && expect 2 --rebuild --on-failure=skip pu &&
	nightly() { expect "$@" --rebuild --autocontinue --on-failure=skip -v pu; } &&
	nightly 2 && err_lacks "merge b: in" && err_has "it conflicts with a (file)" &&
	nightly 2 --fresh && err_has "merge b: in" &&
	echo "file merge=union" >.git/info/attributes && nightly 0 --dry-run && rm .git/info/attributes &&
	git switch -q --detach a && ! git merge b && resolve && git commit -q --no-edit &&
	nightly 0 && is "$(cat file)" resolved
'

test_expect_success 'a topic that has changed is tried again, and a held one stays held' '
	topic a file from-a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 --rebuild pu &&
	old=$(git rev-parse b) && topic b file from-b && expect 2 --rebuild --on-failure=hold && same pu^2 "$old" &&
	expect 2 --rebuild --on-failure=hold && same pu^2 "$old" && out_has "Re-integrated" && err_has "held back" &&
	expect 2 --rebuild --on-failure=skip && same pu^2 a &&
	topic b file from-a && expect 0 --rebuild --on-failure=skip && same pu^2 b
'

test_expect_success 'a step that renames the conflicted file is told who changed it' '
	commit old "$(lines)" && topic a old "$(lines 6 a)" && topic near old "$(lines 12 near)" && topic b old "$(lines 6 b)" &&
	git switch -q b && git mv old new && git commit -q -m rename && sheet pu "base master" "merge a" "merge near" "merge b" &&
	expect 1 --dry-run --format=json pu && json_is "it.steps[2].conflictsWith" a
'

test_expect_success 'an earlier step that only renames the file is not blamed' '
	commit old "$(lines)" && topic a old "$(lines 6 a)" && topic b old "$(lines 6 b)" &&
	git switch -q -c mv master && git mv old new && git commit -q -m rename && sheet pu "base master" "merge a" "merge mv" "merge b" &&
	expect 1 --dry-run --format=json pu && json_is "it.steps[2].conflictsWith" a
'

test_expect_success 'a conflict is tried again when a merge driver may have been mended' '
	commit .gitattributes "file merge=own" && conflicting_sheet && git config merge.own.driver "$WORK/driver %A" &&
	script ../driver "exit 1" && expect 2 --rebuild --autocontinue --on-failure=skip pu &&
	script ../driver "echo both >\$1" && expect 0 --rebuild --autocontinue --on-failure=skip && is "$(cat file)" both
'

test_expect_success 'whether a topic was taken back does not depend on the attributes that are checked out' '
	commit file "$(lines)" && topic a file "$(lines 12 a)" && commit other && git merge -q --no-ff --no-edit a &&
	commit file "$(lines 12 a | sed 1s/.*/m/)" && commit file "$(lines 1 m)" && sheet pu "base master" "merge a" &&
	echo "file -diff" >.gitattributes && expect 0 --status pu && out_has reverted && rm .gitattributes &&
	echo "file -diff" >.git/info/attributes && rm -r .git/reintegrate-local/cache && expect 0 --status pu &&
	rm .git/info/attributes && expect 0 --status pu && out_has reverted
'

test_expect_success 'status lists 25 commits of a topic, and all with -v or in JSON' '
	git branch long && many long 2100 1700000000 && topic a && sheet pu "base master" "merge long" "merge a" &&
	expect 0 --status pu && out_has "2100 commits" && out_has "long 2076" && out_lacks "long 2075" && out_has "and 2075 more" &&
	expect 0 --status --format=markdown pu && out_has "and 2075 more" && out_lacks "long 2075" &&
	expect 0 --status -v pu >/dev/null && is "$(grep -c "^  + " ../out)" 2101 &&
	expect 0 --status --format=json pu >/dev/null && json_is "it.topics[0].commits.length" 2100 &&
	git merge -q --no-ff -m merge long && expect 0 --prune pu && out_has long
'

test_expect_success 'a squash and a revert are found however far the base has gone since' '
	export GIT_AUTHOR_DATE="1600000000 +0000" GIT_COMMITTER_DATE="1600000000 +0000" &&
	topic a && topic a more && topic b && git merge -q --squash a && git commit -q -m squashed &&
	git merge -q --no-ff -m merge b && git revert -n -m 1 HEAD && git commit -q -m "Revert b, in other words" &&
	many master 1100 1700000000 && git reset -q --hard && unset GIT_AUTHOR_DATE GIT_COMMITTER_DATE && topic b later &&
	sheet pu "base master" "merge a" && expect 0 --status pu && out_has "landed by squash" &&
	sheet pu "base master" "merge b" && expect 0 --status pu && out_has "(reverted)"
'

test_expect_success 'a damaged cache counts as none' '
	topic a && topic b && git cherry-pick a >/dev/null && commit other x && sheet pu "base master" "merge a" "merge b" &&
	expect 0 --status pu && cp ../out ../first && test -s .git/reintegrate-local/cache/walks &&
	for cache in .git/reintegrate-local/cache/*; do
		sed "2s/$(git rev-parse b)/$(git rev-parse master)/g" "$cache" >../changed && cp ../changed "$cache" || return
	done && expect 0 --status pu && cmp ../first ../out
'

test_expect_success 'the version to pin is found far back in the log, also after an undo' '
	topic a && topic b && sheet pu "base master" "merge a" && expect 0 --rebuild pu && first=$(git rev-parse a) &&
	topic a a.txt second && expect 0 --rebuild && sheet pu "base master" "merge b" && expect 0 --rebuild &&
	pins() { sheet pu "base master" "merge a" && expect 0 --pin=a --cat && out_has "--at=$1"; } &&
	pins "$(git rev-parse a)" && expect 0 --undo && expect 0 --undo && sheet pu "base master" "merge b" &&
	expect 0 --rebuild && pins "$first"
'

test_expect_success 'HEAD and the people of a commit are read as git reads them' '
	topic a && sheet pu "base master" "merge a" && git config author.name Writer && expect 0 --rebuild pu &&
	is "$(git log -1 --format="%an %cn")" "Writer Tester" && git fsck --strict &&
	git symbolic-ref refs/heads/alias refs/heads/pu && git symbolic-ref HEAD refs/heads/alias &&
	expect 0 --status --exit-code
'

test_done
