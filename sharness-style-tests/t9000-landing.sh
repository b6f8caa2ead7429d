#!/bin/sh
# What a base has done to a topic: landed it under other ids, or reverted it.
. ./test-lib.sh

land() { git switch -q master && git merge -q --no-ff --no-edit "$1"; }
files_are() { is "$(git ls-tree -r --name-only "$1" | xargs)" "$2"; }
state_is() { expect 0 -s --format=json pu && json_is "it.topics.map((t) => t.landedBy ?? (t.reverted ? 'reverted' : t.state))" "$1"; }

test_expect_success 'a squashed or rebased topic is passed over, whatever became of its files' '
	topic t/squashed one 1 && topic t/squashed one 2 && topic t/rebased two 1 && topic t/rebased three 1 && topic t/open &&
	sheet pu "base master" "merge t/*" && squash t/squashed && git cherry-pick master..t/rebased &&
	commit one 3 && git mv two moved && git commit -q -m move &&
	expect 0 -r pu && out_has "landed by squash" && out_has "landed by rebase" &&
	files_are pu "file moved one t/open.txt three" && is "$(cat one)" 3 && expect 0 -s --exit-code
'

test_expect_success 'a topic on squashed ones brings only its own changes, after they are gone' '
	topic parent draft && topic parent more && topic child second x parent && topic child third &&
	git switch -q -c last child && git rm -q draft second && git commit -q -m tidy &&
	sheet pu "base master" "merge parent" "merge child" "merge last" && expect 0 -r pu &&
	squash parent && git cherry-pick -n parent..child && git commit -q -m "squash child" && commit more changed &&
	expect 0 --prune pu && git branch -D parent child && expect 0 -r pu && err_lacks warning &&
	files_are pu "file more third" && is "$(cat more)" changed && expect 0 -s --exit-code &&
	built=$(git rev-parse pu) && expect 0 -r && same pu "$built" &&
	expect 0 --generate pu master --learn && out_has "nothing new" && expect 0 --cat && out_is "base master" "merge last"
'

test_expect_success 'a landed topic whose branch is gone is known from the last build' '
	topic a && topic b && topic b more && topic c && sheet pu "base master" "merge a" "merge b" "merge c" && expect 0 -r pu &&
	land a && squash b && git branch -D a b c && state_is merge,squash,missing &&
	expect 0 --prune pu && expect 0 --cat pu && out_is "base master" "merge c"
'

test_expect_success 'white space counts, and so does a revert of a squash under any message' '
	commit code "if x:\n  a()\nb()" && topic space code "if x:\n  a()\n  c()\nb()" && commit code "if x:\n  a()\nc()\nb()" &&
	topic s one && topic s two && squash s && git revert -n HEAD && git commit -q -m "not yet" &&
	topic r three && topic r four && commit apart x && git cherry-pick master..r && git rm -q three four && git commit -q -m "nor this" &&
	sheet pu "base master" "merge space" "merge s" "merge r" && state_is changed,changed,changed &&
	git revert --no-edit HEAD && squash s && state_is changed,squash,rebase
'

test_expect_success 'a merge that the base reverted fails the build and the gate until --reapply' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	land a && git revert -n -m1 HEAD && git commit -q -m "back out" && state_is reverted,up-to-date &&
	expect 0 --prune pu && out_has "No topic" && expect 1 -s --exit-code pu && err_has "was reverted" &&
	topic a later && expect 1 -r pu && err_has --reapply && expect 2 -r --on-failure=skip pu && files_are pu "b.txt file" &&
	sheet pu "base master" "merge a --reapply" "merge b" && expect 0 -r && files_are pu "a.txt b.txt file later" &&
	expect 0 -s --exit-code && built=$(git rev-parse pu) && expect 0 -r && same pu "$built"
'

test_expect_success 'what is reapplied leaves with a topic that is skipped' '
	topic a && land a && git revert -m1 --no-edit HEAD && topic a file from-a && topic b file from-b &&
	sheet pu "base master" "merge b" "merge a --reapply" &&
	expect 2 -r --on-failure=skip pu && files_are pu file && expect 1 -r && expect 0 --skip && files_are pu file
'

test_expect_success 'a conflict in what is reapplied is resolved once, and replayed with its fixup' '
	topic a file from-a && land a && git revert -m1 --no-edit HEAD && commit file later &&
	sheet pu "base master" "merge a --reapply" && expect 1 -r pu && resolve both && resolve glue glue &&
	expect 0 --continue && is "$(git show pu:file)" both && files_are pu "file glue" && expect 0 -s --exit-code pu &&
	git switch -q master && commit more more && expect 0 -r --autocontinue pu && err_lacks warning &&
	is "$(git show pu:file)" both && files_are pu "file glue more"
'

test_expect_success 'what is reapplied takes its fixup along when the topic is skipped, or leaves the sheet' '
	topic a file from-a && land a && git revert -m1 --no-edit HEAD && commit file later && topic a other from-a &&
	topic b other from-b && sheet pu "base master" "merge b" "merge a --reapply" && expect 1 -r pu &&
	resolve both && resolve glue glue && expect 1 --continue && err_has "merge a" &&
	expect 0 --skip && files_are pu "file other" && is "$(git show pu:file)" later &&
	expect 1 -r --autocontinue pu && test -f glue && expect 0 --remove=a pu &&
	expect 0 --continue && files_are pu "file other" && is "$(git show pu:file)" later
'

test_expect_success 'to skip what is reapplied is to skip the topic' '
	topic a file from-a && land a && git revert -m1 --no-edit HEAD && commit file later && topic a && topic b &&
	sheet pu "base master" "merge a --reapply" "merge b" && expect 1 -r pu &&
	expect 0 --skip && files_are pu "b.txt file" && is "$(git show pu:file)" later && expect 1 -s --exit-code pu
'

test_expect_success 'a merged topic is reverted with another branch that had its first commit' '
	git branch maint && topic a && topic b b.txt b a && topic a more && land a &&
	git switch -q maint && git merge -q --no-ff --no-edit b && git revert -m1 --no-edit HEAD && land maint &&
	files_are master "file more" && sheet pu "base master" "merge a" && expect 1 -r pu && err_has "it was reverted"
'

test_expect_success 'a topic that was forked after a revert is not reverted' '
	topic a && land a && topic between && git revert -m1 --no-edit HEAD && topic after &&
	sheet pu "base master" "merge between" "merge after" && expect 0 -r pu && files_are pu "after.txt between.txt file"
'

test_expect_success '--revert takes out every merge of a topic, and --reapply brings them back' '
	topic a && topic b && git branch next && sheet next "merge a" "merge b" && expect 0 -r next &&
	topic a second && expect 0 -r && topic b unbuilt && expect 0 --revert=a && files_are next "b.txt file" &&
	expect 0 --cat && out_is ". merge a" "merge b" && expect 128 --revert=a && err_has "left to revert" &&
	topic a fix && expect 1 --add=a -r && err_has --reapply && absent next:fix &&
	sheet next "merge a --reapply" && expect 0 -r && files_are next "a.txt b.txt file fix second" && expect 0 -s --exit-code &&
	sheet pu "base master" "merge a" && expect 128 --revert=a pu && run_hints
'

test_expect_success 'a topic that was rewritten after it reached an append-only branch is not merged on top' '
	topic a old && git branch next && sheet next "merge a" && expect 0 -r next &&
	git branch -f a master && topic a new && expect 1 -r && err_has --revert=a &&
	expect 0 --revert=a && expect 0 --add=a -r && files_are next "file new"
'

test_expect_success 'on an append-only branch, a topic that is in the default branch has landed' '
	topic a && topic b && topic b more && topic c && git branch next && sheet next "merge master" "merge a" "merge b" "merge c" &&
	expect 0 -r next && land a && squash b && expect 0 -s next && out_has "(merged to master)" &&
	expect 0 --prune -r next && expect 0 --cat && out_is "merge master" "merge c" && expect 0 -s --exit-code
'

test_expect_success 'a topic that is recreated after a revert has not landed in its old commits' '
	topic a && topic b b.txt b a && topic b more && git branch next && sheet next "merge a" "merge b" && expect 0 -r next &&
	sheet pu "base master" "merge b" && expect 0 --revert=b && expect 0 --revert=a && expect 0 -s pu && out_has "reverted in next" &&
	git rebase -q --no-ff --signoff master b && expect 0 --add=b -r next && files_are next "a.txt b.txt file more"
'

test_expect_success 'a fast-forward that was backed out has not landed' '
	topic a && topic a more && git merge -q a && git revert -n HEAD HEAD~ && git commit -q -m "back out" &&
	sheet pu "base master" "merge a" && state_is reverted
'

test_expect_success 'a hold does not bring back the version that was reverted' '
	topic t/a bad && topic b file from-b && git branch next && sheet next "merge b" "merge t/*" && expect 0 -r next &&
	expect 0 --revert=t/a && topic t/a file from-a && sheet next "merge b" "merge t/*" "merge t/a --reapply" &&
	expect 2 -r --on-failure=hold && files_are next file && expect 1 -r && resolve && expect 0 --continue && test -f bad
'

test_expect_success 'a rebuild names a topic that it reverts, or that was rewound' '
	topic a && topic b && topic b dropped && git branch next && sheet next "merge a" "merge b" "merge master" && expect 0 -r next &&
	squash a && expect 0 -r next && git switch -q master && git revert --no-edit HEAD && git branch -f b b~ &&
	expect 2 -r next && err_has "which this build brings in" && err_has "is behind"
'

test_done
