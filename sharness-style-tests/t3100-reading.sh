#!/bin/sh
# The short status, one topic in full, the report before a release, and the pager.
. ./test-lib.sh

# Runs the command with which the short status ends.
do_next() { expect 0 -s --short "$@" && next=$(sed -n 's/^Next[^:]*: //p' "$WORK/out") && test -n "$next" && eval "$next"; }
news_is() { json_is '[...it.topics, ...it.since.gone].map((each) => each.id + ":" + each.news).join(" ")' "$1"; }

# on_terminal <command line>: its terminal has 10 rows.
on_terminal() { TERM=xterm SHELL=/bin/sh command script -qec "stty rows 10 cols 80; $1" /dev/null >"$WORK/out"; }

# Since the build with the tag 'then', each topic has become what its name says. 'next' has a part of 'updated'.
a_week() {
	for name in updated cooking graduated pruned dropped; do topic "$name" || return; done &&
		(export GIT_COMMITTER_DATE=2020-01-01T00:00 && topic stalled && topic waiting) &&
		sheet pu 'base master' 'merge updated # Will *merge*.' 'merge cooking' 'merge stalled' 'merge waiting' 'merge graduated' 'merge pruned' 'merge dropped' &&
		git branch next && sheet next 'merge master' 'merge updated' 'merge waiting' && expect 0 -r --all && git tag 'then' pu &&
		git merge -q graduated && squash pruned && git branch -q -D pruned && topic updated more && topic new new new cooking &&
		expect 0 --remove=pruned --remove=dropped --add=new -r pu
}

test_expect_success 'the short status puts what needs a person first, and its commands lead to a fit branch' '
	conflicting_sheet && topic landed && topic gone && git merge -q landed && expect 2 --add=landed --add=gone -r --on-failure=skip pu &&
	topic c more && git branch -q -m gone away && git config integration.onFailure skip && git config integration.autocontinue true &&
	expect 0 -s --short && out_is "pu on master: 5 topics" \
		"left out  b       <1 hour  1 commit   it conflicts with a" \
		"missing   gone                        needs its branch" \
		"updated   c       <1 hour  2 commits  needs a rebuild" \
		"built     a       <1 hour  1 commit" \
		"landed    landed  <1 hour             can be pruned" \
		"$(sed -n 7p "$WORK/out")" "Next, unless you wait for the author: git reintegrate --park=gone pu" && out_has "Not fit to release" &&
	do_next && ! do_next && expect 0 -s --short && out_has "stopped  b" && resolve && do_next &&
	expect 0 -s --short --exit-code && out_has "There is nothing to do." && out_lacks landed
'

test_expect_success 'the next command does not take in a topic that failed the test, until it has changed' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && topic a broken && topic c broken c &&
	expect 2 --add=c -r --on-failure=hold --test="test ! -e broken" && expect 0 -s --short && out_has "held back  a" && out_has "left out   c" &&
	topic c mended && expect 0 -s --short && out_lacks "left out" && out_lacks park=c && git branch -f c c^ &&
	do_next && is "$(files pu)" "a.txt b.txt file" && expect 0 -s --exit-code
'

test_expect_success 'a shared branch is pushed next, and only once' '
	topic a && topic b && add_origin && sheet pu "base master" "merge a" && expect 0 -r --push pu && expect 0 --add=b &&
	topic c && git push -q origin c && do_next && (enter_clone other a b c && expect 0 --fetch --add=c -r --push pu) &&
	do_next && same origin/pu pu && holds pu b && holds pu origin/c && ! do_next
'

test_expect_success 'the next command settles a clash of sheets first, and prunes only what would go' '
	topic a && topic b && add_origin && sheet pu "base master" "merge a" "merge b" && expect 0 -r --push pu &&
	(enter_clone other a b && expect 0 --fetch && topic a more && git push -q origin a && sheet pu "base master" "merge a" "merge b # Soon" && expect 0 --push pu) &&
	git checkout -q master && git merge -q a && expect 0 --pin=b pu && expect 1 --fetch && expect 0 -s --short pu && out_has "Next: git reintegrate --edit pu" &&
	out_has landed && out_lacks pruned
'

test_expect_success 'the next command prunes a landed topic whose fixup no rebuild could apply' '
	topic a && topic b && topic fix && sheet pu "base master" "merge a" "fixup fix" "merge b" && expect 0 -r pu &&
	git checkout -q master && git merge -q a && do_next pu && expect 0 -s --exit-code
'

test_expect_success 'a topic that was rewritten after it went into an append-only branch is shown so, and pinned next' '
	topic a a old && git branch next && sheet next "merge master" "merge a" && expect 0 -r next && git branch -f a master && topic a a new &&
	expect 0 -s --format=json && json_is "it.topics[1].change" rewritten && do_next && do_next && expect 0 -s --exit-code && is "$(git show next:a)" old
'

test_expect_success 'the short status has colour only when asked, and text stays text' '
	topic a && sheet pu "base master" "$(printf "merge a # \033[2Jhello")" && escape=$(printf "\033") &&
	expect 0 -s --short pu && out_has hello && out_lacks "$escape" &&
	expect 0 -s --short --color pu && out_has "${escape}[33mnew" && out_lacks "${escape}[2J"
'

test_expect_success '--since sorts the topics by what has become of them' '
	a_week && expect 0 -s --since=then --format=json pu &&
	news_is "updated:updated cooking:cooking stalled:stalled waiting:cooking graduated:graduated new:new pruned:graduated dropped:dropped" &&
	json_is "it.topics[0].commits.map((each) => each.alsoIn).join(\"/\")" /next && json_is "it.topics[0].remark" "Will *merge*." &&
	json_is "it.topics.at(-1).buildsOn" cooking && json_is it.since.commit "$(git rev-parse "then")" &&
	expect 0 -s --since=then --format=markdown pu && out_has "### Stalled (1)" && out_has "Remark: Will \\*merge\\*." &&
	out_has "change updated.txt (in next)" && out_has "built on cooking" && out_has "### Graduated to master (2)" &&
	expect 0 -s --since=then --format=html pu && out_has "Stalled (1)" && out_has "Will *merge*." && out_has "built on cooking" &&
	expect 0 -s --since=then pu && out_has "[Dropped]" &&
	expect 0 -s --since=1.year.ago --format=json pu && json_is "it.since.commit + it.topics[0].news" nullnew &&
	for tag in v9 week-x2 release-1.2 2.45.0; do expect 128 -s --since=$tag pu && err_has "neither a build" || return; done &&
	git tag now pu && expect 0 --prune -r pu && expect 0 -s --since=now --format=markdown pu && out_lacks Graduated
'

test_expect_success 'the next command does not bring back what was undone' '
	topic a && sheet pu "base master" "merge a" && expect 0 -r pu && topic a bad && topic b && expect 0 --add=b -r && expect 0 --undo &&
	do_next && is "$(files pu)" "a.txt file" && expect 0 -s --exit-code
'

test_expect_success '--since tells a reverted topic from one that stays in next, a landed from a dropped, and an empty from a landed' '
	topic a && topic b && topic c && git branch next && sheet next "merge master" "merge a" "merge b" "merge c" && expect 0 -r next && git tag start next &&
	expect 0 --revert=a next && expect 0 --diff --since=start && err_has "has moved since its last build" &&
	git checkout -q master && git merge -q c && commit more && git branch empty && expect 0 --remove=b --remove=c --add=empty -r next &&
	expect 0 -s --since=start --format=json && news_is "master:undefined empty:new a:dropped b:cooking c:graduated" &&
	expect 0 -s --since=start && out_has "still in the branch" && out_has reverted &&
	expect 0 --diff --since=start && out_has "c (landed, and" && out_has "b (no longer"
'

test_expect_success 'the next command knows of included sheets' '
	topic a && add_origin && sheet common "merge a" && sheet pu "base master" "include common" && expect 0 -r --push pu &&
	expect 0 -s --short common && out_has "Next: git reintegrate --status --short pu" &&
	sheet common "merge a # Wait" && do_next pu && git -C ../origin.git show refs/int/common:instructions | grep Wait && ! do_next pu
'

test_expect_success 'the bottom of a stack is cooking while the top brings it, and no part of the top once it is squashed' '
	topic a && topic a more && topic b b b a && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && git tag start pu &&
	expect 0 --remove=a -r && expect 0 -s --since=start --format=json && news_is "b:cooking a:cooking" &&
	git checkout -q master && squash a && git branch -q -D a && expect 0 -r pu && expect 0 -s --short pu && out_has "1 commit" &&
	expect 0 -s --since=start --format=markdown pu && out_lacks "a: change" && out_has "b: change"
'

test_expect_success '--since starts from the first of the builds that have that commit' '
	topic a file a && topic b file b && sheet pu "base master" "merge a" && expect 0 -r pu && git tag before pu &&
	expect 2 --add=b -r --on-failure=skip && expect 0 -s --since=before --format=json && news_is "a:cooking b:new"
'

test_expect_success 'a remark goes into no commit, and changing it makes no rebuild due' '
	topic a && sheet pu "base master" "merge a # Secret" "  A note." && expect 0 -r pu && git log pu >../log && grep "A note" ../log && ! grep Secret ../log &&
	sheet pu "base master" "merge a # Another" "  A note." && expect 0 -s --exit-code pu && out_lacks Another &&
	expect 0 -s --topic=a pu && out_has "Remark: Another"
'

test_expect_success '--topic shows one topic, and the verdict is still on the whole branch' '
	topic x/a && topic x/b && sheet pu "base master" "merge x/*" && expect 0 -r pu && topic x/b more &&
	expect 1 -s --exit-code --topic=a && out_has "x/a: change" && out_lacks x/b && expect 128 -s --topic=x/c && err_has "did you mean"
'

test_expect_success '--diff compares with any build, and -p shows new commits and a range-diff' '
	topic a a "$(lines)" && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && first=$(git rev-parse pu) &&
	git branch -f a master && topic a a "$(lines 6 six)" && expect 0 -r && topic b more "a new line" && expect 0 -r &&
	expect 0 --diff && out_lacks rewritten && expect 0 --diff --since="$first" -p && out_has "rewritten a" && out_has "++six" && out_has "+a new line" &&
	expect 0 --diff --since="$first" -p --topic=a --format=json && json_is "it.topics.map((each) => each.name + / ! /.test(each.patch))" atrue
'

test_expect_success 'on a terminal, only a long report goes through the pager' '
	for name in a b c d; do topic $name || return; done && sheet pu "base master" "merge a" "merge b" "merge c" "merge d" && expect 0 -r pu &&
	git config core.pager "sed s/^/paged:/" && on_terminal "git reintegrate -s" && out_has paged: &&
	on_terminal "git reintegrate -s --short" && out_has built && out_lacks paged: &&
	on_terminal "git --no-pager reintegrate -s" && out_has up-to-date && out_lacks paged: &&
	on_terminal "git -c pager.reintegrate=false reintegrate -s" && out_has up-to-date && out_lacks paged: &&
	on_terminal "git -c core.pager=no-such-pager reintegrate -s" && out_has up-to-date &&
	expect 0 -s && out_lacks paged:
'

test_done
