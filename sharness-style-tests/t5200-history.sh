#!/bin/sh
# --log, --diff and --undo.
. ./test-lib.sh

test_expect_success '--diff sorts what changed' '
	for name in same grows redone dropped added; do topic $name || return; done &&
	expect 0 --create pu -asame -agrows -aredone -adropped && expect 128 --diff && expect 0 --rebuild --diff &&
	topic grows more && git branch -D redone && topic redone other && git switch -q master && commit new text &&
	expect 0 --remove=dropped --add=added --rebuild pu && expect 0 --diff --format=json &&
	json_is "[it.base.change, it.topics.map((t) => t.name + t.change + t.commits.length)]" \
		advanced,growsadvanced1,redonerewritten1,addedadded1,droppeddropped0 &&
	expect 0 --diff && out_has "rewritten redone" && out_has "advanced  base master" &&
	expect 0 --diff --format=markdown && out_has "### Dropped (1)" &&
	expect 0 --list --format=json && json_is it.branches pu
'

test_expect_success '--undo steps back, is logged, and ends at the first build' '
	topic a && topic b && expect 0 --create pu -aa -r && first=$(git rev-parse pu) &&
	expect 0 -ab -r && second=$(git rev-parse pu) &&
	expect 0 --undo && same pu "$first" && on pu && ! test -e b.txt &&
	git switch -q a && expect 0 --undo pu && same pu master && on a && expect 128 --undo pu &&
	expect 0 --log --format=json pu && json_is "it.builds.map((b) => b.kind + b.undone)" undofalse,undofalse,buildtrue,buildtrue &&
	expect 0 --log pu && out_has "2 topics on master" && holds refs/reintegrate/builds/pu "$second"
'

test_expect_success '--undo refuses to drop commits or changes' '
	topic a && expect 0 --create pu -aa -r &&
	echo dirty >a.txt && expect 128 --undo && git commit -q -a -m "my commit" &&
	expect 128 --undo && err_has "my commit" && is "$(cat a.txt)" dirty
'

test_expect_success '--diff gives a pick or a fixup its one commit' '
	topic a && topic side one && topic side two && topic side three && expect 0 --create pu -aa -r &&
	sheet pu "base master" "merge a" "fixup side~1" "pick side" && expect 0 -r && expect 0 --diff --format=json &&
	json_is "it.otherSteps.map((step) => step.commits.map((each) => each.subject))" "side: change two,side: change three"
'

test_done
