#!/bin/sh
# What --status says for a release, and --prune.
. ./test-lib.sh

test_expect_success 'new commits, a rewrite and a rewind are told apart, whoever built the branch' '
	for name in grows redone rewound; do topic $name && topic $name $name.more || return; done && topic fresh &&
	expect 0 --create pu -agrows -aredone -arewound -r && expect 0 -afresh &&
	topic grows third && git branch -D redone && topic redone other && git branch -f rewound rewound^ &&
	expect 0 && out_has "  Tester, " && out_has " ago, 3 commits; has new commits (1)" && out_has "1 commit; rewritten" &&
	expect 0 --format=json && json_is "it.topics.map((t) => t.change)" advanced,rewritten,rewritten,new &&
	git update-ref -d refs/reintegrate/builds/pu &&
	expect 0 --format=json && json_is "it.topics.map((t) => t.change)" advanced,rewritten,rewritten,new
'

test_expect_success 'landing by rebase or squash counts, and --prune removes just those' '
	commit file "$(lines)" && topic squashed file "$(lines 5 s)" && topic squashed second &&
	for name in merged rebased partly reverted; do topic $name && topic $name $name.more || return; done &&
	commit file "$(lines 2 near)" && git merge -q --squash squashed && git commit -q -m squash &&
	git merge -q --no-edit merged && git cherry-pick rebased^ rebased partly^ reverted^ reverted && git revert --no-edit HEAD &&
	sheet pu "base master" "merge merged" "fixup merged" "merge rebased" "merge squashed" "  note" "merge partly" "merge reverted" &&
	expect 0 --format=json pu && json_is "it.topics.map((t) => t.landedBy)" merge,rebase,squash,, &&
	expect 0 --prune pu && out_has "squashed (landed by squash)" &&
	expect 0 --cat pu && out_is "base master" "merge partly" "merge reverted"
'

test_expect_success '--exit-code passes only a current branch, and says why not' '
	topic a && topic b && topic fix && sheet pu "base master" "merge a" "fixup fix" "merge b" &&
	gate() { expect "$1" --status --exit-code pu; } &&
	gate 1 && err_has "not been built" && expect 0 -r pu && gate 0 && err_lacks due &&
	expect 0 --remove=b && gate 1 && err_has "sheet has changed" && expect 0 -r && gate 0 &&
	topic fix more && gate 1 && err_has "fixup fix" && expect 0 -r &&
	git switch -q master && commit new text && gate 1 && err_has "has moved" && expect 0 -r pu && gate 0 &&
	git branch -D a && gate 1 && expect 129 --exit-code --log
'

test_expect_success 'during a stop, the step and what is left come first' '
	conflicting_sheet && expect 1 --rebuild pu && expect 0 --status &&
	is "$(head -n 3 ../out)" "The build of pu stopped (conflict) at [2/3] merge b" "  1 step left:" "    merge c"
'

test_expect_success 'names, notes and subjects stay text in Markdown' '
	git switch -q -c "a<b>\`c" && commit x x "[link](http://example.com) *bold* @team" && git switch -q master &&
	sheet pu "base master" "merge a<b>\`c" "  # title <script>" &&
	expect 0 --format=markdown pu && out_has "### Changed (1)" && out_has "- a&lt;b&gt;\\\`c: Tester" &&
	out_has "  > \\# title &lt;script&gt;" && out_has "\\[link\\](http\\://example.com) \\*bold\\* &#64;team" &&
	expect 0 --rebuild --format=markdown pu && out_has "### Merged (1)" && out_lacks "<b>" && out_lacks "[1/1]"
'

test_done
