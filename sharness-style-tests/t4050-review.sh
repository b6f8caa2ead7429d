#!/bin/sh
# --resolutions, --fixups -p and --why.
. ./test-lib.sh

as() { GIT_AUTHOR_NAME=$1 GIT_COMMITTER_NAME=$1 && export GIT_AUTHOR_NAME GIT_COMMITTER_NAME; }

# Resolver has slipped a line into the resolution, and made a fixup.
resolved() {
	commit file "$(lines)" && as A && topic a file "$(lines 2 a 5 only-a)" && as B && topic b file "$(lines 2 b)" && topic c && as Resolver &&
		sheet pu 'base master' 'merge a' 'merge b' 'merge c' && git config integration.autocontinue true &&
		expect 1 -r pu && resolve "$(lines 2 'a\\nb\\nslipped' 5 only-a)" && resolve glue glue && expect 0 --continue && as Tester
}

why_is() { expect 0 --why="$1" --format=json "${3-pu}" && json_is 'it.origins.map((o) => `${o.kind} ${o.topic} ${o.author.split(" ")[0]}`).join("; ")' "$2"; }

test_expect_success '--resolutions says who, when, for which topics, and whether it is in use' '
	resolved && expect 0 --resolutions pu && out_has "file: b against a (in the last build)" &&
	out_has "by Resolver <tester@example.com> on pu, 2" && out_has "1 line that neither side had" &&
	expect 0 --resolutions --format=json pu &&
	json_is "it.resolutions.map((r) => [r.path, r.topic, r.branch, r.used, r.newLines, r.id.length])" file,b,pu,true,1,12 &&
	expect 0 --park=b -r pu && expect 0 --resolutions pu && out_has "(not in the last build)" &&
	expect 128 --resolutions nothing && expect 129 -p -s pu
'

test_expect_success '-p shows the conflict against its result, with the new line marked, and the fixup' '
	resolved && expect 0 --resolutions -p pu &&
	is "$(sed -n "/^@@ -1,/,/^ 3/p" "$WORK/out" | tail -n +2)" " 1" "-<<<<<<< a" " a" "-=======" " b" "->>>>>>> b" "+slipped" \
		"\\ Neither side had the line above" " 3" &&
	out_has "+glue" && expect 0 --fixups -p pu && out_has "+++ b/glue" && out_has "+glue" &&
	expect 0 --fixups -p --format=json pu && json_is "it.fixups[0].patch.endsWith(\"+glue\\n\")" true
'

test_expect_success 'taking one side whole adds no line, and text stays text' '
	commit file "$(lines)" && topic a file "$(lines 2 a 9 far)" && topic b file "$(lines 2 "b\\033[2J")" && sheet pu "base master" "merge a" "merge b" &&
	expect 1 -r pu && git checkout --theirs file && git add file && expect 0 --continue &&
	expect 0 --resolutions -p pu && out_lacks "either side" && out_has "b\\x1b[2J"
'

test_expect_success '--topic and --since narrow the list, and refuse what they do not know' '
	resolved && first=$(git rev-parse pu) &&
	for narrow in --topic=a --topic=b --since=yesterday --since="$first"; do expect 0 --resolutions "$narrow" pu && out_has "file: b" || return; done &&
	for narrow in --topic=c --since=2099-01-01; do expect 0 --resolutions $narrow pu && out_lacks "file: b" || return; done &&
	expect 0 --park=c -r pu && expect 0 --resolutions --since=pu pu && out_lacks "file: b" && expect 0 --add=c pu &&
	expect 0 --undo pu && expect 0 --resolutions --since="$first" pu && out_has "file: b" && expect 128 --resolutions --since=v1.0 pu &&
	expect 0 --fixups --topic=c pu && out_lacks glue && expect 0 --fixups --topic=b pu && out_has glue &&
	expect 128 --resolutions --topic=nothing pu && expect 128 --resolutions --since=nonsense pu && err_has "neither a build"
'

test_expect_success 'a fetch and the first build name it, with a command that works before any build' '
	resolved && add_origin && expect 0 --push pu && enter_clone night && git config integration.prefix origin/ && git config integration.autocontinue true &&
	expect 0 --fetch && out_has "by Resolver <tester@example.com> has 1 line that neither side had, and 1 fixup" &&
	sed -n "s/.*; see: //p" "$WORK/out" | sh -e | grep -q "^+slipped" &&
	commit more more && git push -q origin master &&
	expect 0 -n --format=json pu && json_is "it.toReview.map((r) => r.command)" "git reintegrate --resolutions --patch --topic=b pu" &&
	expect 0 -r --format=markdown pu && out_has "Resolutions to review (1)" && err_has "by Resolver" && run_hints | grep -q "^+slipped" &&
	git switch -q master && commit more again && git push -q origin master && expect 0 -r pu && err_lacks "neither side" &&
	expect 0 -s --format=html pu && out_has "1 line that neither side had" && out_has "by Resolver &#60;"
'

test_expect_success 'a branch lists what it has used of another, also once it has moved on' '
	resolved && git branch next master && sheet next "merge a" "merge b" && expect 0 --resolutions next && out_has "no such" &&
	expect 0 -r next && expect 0 --add=c -r next && expect 0 --resolutions next && out_has "(in the last build)" && out_has "on pu"
'

test_expect_success '--why names the base, the topic, the resolution and the fixup, also in a clone that replays them' '
	resolved && add_origin && expect 0 --push pu && enter_clone night && git config integration.prefix origin/ && git config integration.autocontinue true && as Night &&
	expect 0 --fetch -r --fresh pu &&
	why_is file:1 "base master Tester" && why_is file:2 "topic a A" && why_is file:3 "topic b B" &&
	why_is file:4 "resolution b Resolver" && why_is glue:1 "fixup b Resolver" &&
	why_is file "base master Tester; topic a A; topic b B; resolution b Resolver" &&
	mkdir sub && cd sub && expect 0 --why=../file:4 && out_has "file:4 in pu" && out_has "of b, by Resolver"
'

test_expect_success '--why tells a fixup from the resolution in one file, and follows lines that it moves' '
	resolved && as Fixer && { echo top && cat file; } >new && mv new file && git add file && expect 0 --record-fixup=b -r pu &&
	why_is file:1 "fixup b Fixer" && why_is file:5 "resolution b Resolver"
'

test_expect_success '--why names a rule, a pick, a patch, a command and a commit by hand' '
	git config integration.allowExec true && commit version 1 && topic a version 2 && topic a && topic b version 3 && as P && topic p && as Tester &&
	make_patch patches/one.patch file patched && git add patches && commit patches/series one.patch &&
	sheet pu "base master" "resolve version exec echo 4 >version" "merge a" "merge b" "pick p" "series patches" "exec echo made >a.txt" &&
	expect 0 -r pu && as Hand && commit mine mine &&
	why_is version:1 "rule b Tester" && why_is p.txt:1 "topic p P" && why_is file:1 "patch one.patch Tester" &&
	why_is a.txt:1 "exec echo made >a.txt Tester" && why_is mine:1 "hand null Hand" && why_is mine "hand null Hand"
'

test_expect_success '--why looks through every build of an append-only branch' '
	resolved && git branch next master && sheet next "merge master" "merge a" "merge b" && expect 0 -r next &&
	git switch -q master && commit more more && expect 0 --add=c -r next &&
	why_is file:4 "resolution b Resolver" next && why_is file:2 "topic a A" next && why_is more:1 "base master Tester" next &&
	why_is glue:1 "fixup b Resolver" next
'

test_expect_success '--why looks past a revert that was taken back' '
	resolved && git branch next master && sheet next "merge a" "merge b" && expect 0 -r next && expect 0 --revert=b next &&
	sheet next "merge a" "merge b --reapply" && expect 0 -r next && why_is file:3 "topic b B" next && why_is file:4 "resolution b Resolver" next
'

test_expect_success 'whoever accepts a replay, and adds a fixup, is the author of that alone' '
	resolved && as Sam && expect 1 -r --no-autocontinue pu && resolve more more && expect 0 --continue &&
	why_is file:4 "resolution b Resolver" && why_is more:1 "fixup b Sam" && expect 0 --resolutions pu && out_has "and Sam <" &&
	sheet other "base master" "merge a" "merge b" && as Night && expect 0 -r other && why_is more:1 "fixup b Sam" other
'

test_expect_success 'a learned resolution is by the author of its merge' '
	topic a file a && topic b file b && git switch -q -c pu a && ! git merge -q b && resolve && resolve glue glue && as Resolver && git commit -q --no-edit &&
	as Learner && expect 0 --generate --learn pu master && expect 0 -r --autocontinue pu &&
	why_is file:1 "resolution b Resolver" && why_is glue:1 "fixup b Resolver"
'

test_expect_success '--why looks into an integration branch that is the base, or a topic' '
	resolved && as Night && topic d && expect 0 -r --fresh pu && sheet top "base pu" "merge d" && sheet both "base master" "merge d" "merge pu" &&
	for name in top both; do
		expect 0 -r $name && why_is file:4 "resolution b Resolver" $name && why_is file:1 "base master Tester" $name &&
		why_is file "base master Tester; topic a A; topic b B; resolution b Resolver" $name || return
	done
'

test_expect_success '--why names what was changed at a stop of an append-only branch' '
	topic a file a && topic b file b && git branch next && sheet next "merge a" "merge b" && as Resolver &&
	expect 1 -r next && resolve && resolve glue glue && expect 0 --continue &&
	why_is glue:1 "fixup b Resolver" next && why_is glue "fixup b Resolver" next
'

test_expect_success '--why refuses what is not there' '
	conflicting_sheet && expect 128 --why=file pu && err_has "no build" && expect 2 -r --on-failure=skip pu &&
	expect 128 --why=nothing pu && err_has "no file" && expect 128 --why=file:2 pu && err_has "1 line" &&
	expect 128 --why=file:0 pu && expect 128 --why=../outside pu && expect 128 --why=. pu
'

test_expect_success "a later resolution of another branch is not taken for the one in the build" '
	git switch -q -c a && git rm -q file && git commit -q -m gone && git switch -q master && topic b file b &&
	sheet pu "base master" "merge a" "merge b" && sheet seen "base master" "merge a" "merge b" &&
	as First && expect 1 -r pu && git rm -q file && expect 0 --continue && topic b file again && as Second && export GIT_COMMITTER_DATE="2090-01-01 00:00" &&
	expect 1 -r seen && git rm -q file && expect 0 --continue && expect 0 --resolutions pu && out_has First && out_lacks Second
'

test_expect_success '--why looks into the other copy of an append-only branch that was united with this one' '
	resolved && git branch next master && sheet next "merge a" "merge b" && expect 0 -r next && git switch -q --detach master &&
	commit hand hand && git merge -q --no-edit next && git switch -q -C next && expect 0 -r next &&
	why_is file:4 "resolution b Resolver" next && why_is file "base master Tester; topic a A; topic b B; resolution b Resolver" next
'

test_expect_success '--why looks into a base that has been rewound since' '
	resolved && git branch next master && sheet next "merge master" "merge a" "merge b" && sheet top "base next" "merge c" &&
	expect 0 -r next && expect 0 -r top && git switch -q master && commit more more && expect 0 --rewind next &&
	why_is file:4 "resolution b Resolver" top
'

test_expect_success '--why follows a file that a topic or the base has renamed' '
	commit file "$(lines)" && topic a file "$(lines 2 a)" && git switch -q -c b && git mv file new && git commit -q -m move && git switch -q master &&
	sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && why_is new "base master Tester; topic a Tester; topic b Tester" &&
	git switch -q master && git merge -q b && expect 0 -r pu && why_is new "base master Tester; topic a Tester"
'

test_expect_success '--since lists a resolution with the first standing build that has it' '
	conflicting_sheet && git config integration.autocontinue true && expect 2 -r --on-failure=skip pu &&
	export GIT_COMMITTER_DATE="2020-01-01 00:00" && expect 1 -r pu && resolve && expect 0 --continue && unset GIT_COMMITTER_DATE && expect 0 --undo pu &&
	topic c c.txt more && expect 0 -r pu && expect 0 --resolutions --since=pu pu && out_has "file: b"
'

test_expect_success 'the command that shows what was resolved in a revert works' '
	resolved && git branch next master && sheet next "merge a" "merge b" && expect 0 -r next &&
	expect 1 --revert=a --test=false next && resolve "$(lines 2 own)" && expect 1 --continue &&
	export GIT_COMMITTER_DATE="2090-01-01 00:00" && expect 0 --revert=a next && run_hints | grep "^+own"
'

test_done
