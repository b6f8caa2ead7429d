#!/bin/sh
# --generate: a sheet from history.
. ./test-lib.sh

test_expect_success 'every kind of commit gets a line, and the sheet gives the same tree' '
	for name in a b c d e f g; do topic $name || return; done &&
	git tag -a -m release v1 c && git branch -D c &&
	git update-ref refs/remotes/origin/d d && git branch -D d &&
	git switch -q -c pu &&
	git merge --no-ff --log -m "Merge branch $(printf "\047a\047") into pu" -m "One
Two" -m Three a &&
	git merge --no-ff -m "Merge pull request #7 from someone/b" b &&
	git merge --no-ff -m "Take the release" v1 &&
	git merge --no-ff --no-edit origin/d &&
	git merge --no-ff -m "A topic, since deleted" e && e=$(git rev-parse e) && git branch -D e &&
	git merge --no-ff --no-edit f g &&
	git commit --allow-empty -m "### marker" &&
	commit direct text && direct=$(git rev-parse HEAD) && tree=$(git rev-parse "HEAD^{tree}") &&
	topic a a.txt more && topic a a.txt again &&
	expect 0 --generate && expect 0 --cat &&
	out_is "base master" "merge a~2" "" "  One" "  Two" "" "  Three" "" "merge b" "merge v1" \
		"merge origin/d" "merge $e -m $(printf "\047A topic, since deleted\047")" \
		"merge f" "merge g" commit "" "  ### marker" "" "pick $direct" &&
	expect 0 --rebuild && same "pu^{tree}" "$tree"
'

test_expect_success 'a rewritten topic is not taken for the one that was merged' '
	topic a && git switch -q -c pu && git merge --no-ff --no-edit a && old=$(git rev-parse a) &&
	git branch -D a && topic a a.txt other &&
	expect 0 --generate pu master --cat && out_has "merge $old -m"
'

test_expect_success 'the list of conflicts is not part of the note' '
	topic a file from-a && topic b file from-b && git switch -q -c pu &&
	git merge --no-ff --no-edit a && ! git merge b && resolve && git commit --no-edit &&
	expect 0 -q --generate --cat && out_is "base master" "merge a" "merge b"
'

test_expect_success 'a merge of unrelated history can be replayed' '
	git switch -q --orphan docs && commit manual text && git switch -q -c pu master &&
	git merge --allow-unrelated-histories --no-edit docs &&
	expect 0 --generate --cat --rebuild && out_has "merge docs --allow-unrelated-histories"
'

test_done
