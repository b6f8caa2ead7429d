#!/bin/sh
# What somebody meets who is new to a team's branch, or to this program.
. ./test-lib.sh

text_is() { is "$(git show refs/int/pu:instructions)" "$@"; }
settings() { git config --local --get-regexp '^integration|prune' | xargs; }

# The remote's 'pu' merges x/a; x/b conflicts with that. It ends in a new clone.
newcomer() {
	topic x/a file a && topic x/b file b && add_origin && sheet pu 'base master' 'merge x/a' &&
		expect 0 -r --push pu && enter_clone new
}

test_expect_success 'after --setup, every action just works, and a second --setup changes nothing' '
	newcomer && expect 0 --setup && out_has "integration.prefix = origin/" && out_has "--status --short pu" &&
	wanted="integration.prefix origin/ integration.autocontinue true integration.sheet pu" &&
	is "$(settings)" "remote.origin.prune true $wanted" && cp .git/config ../before && expect 0 --setup && cmp .git/config ../before &&
	expect 0 && out_has origin/x/a && expect 1 --add b -r && resolve && expect 0 --continue && expect 0 --push &&
	is "$(git -C ../origin.git show pu:file refs/int/pu:instructions)" resolved "base master" "merge x/a" "merge x/b"
'

test_expect_success '--setup keeps what is set, in any file, and sets nothing without a sheet' '
	add_origin && expect 0 --setup && out_has "nothing was set" && is "$(settings)" "" && git remote remove origin && rm -rf ../origin.git &&
	expect 128 --setup && newcomer && git config integration.autocontinue false &&
	git -c fetch.prune=false reintegrate --setup >../said && grep "fetch.prune = false" ../said &&
	is "$(settings)" "integration.autocontinue false integration.prefix origin/ integration.sheet pu"
'

test_expect_success '--setup gives no prefix to sheets that spell the remote, nor to a clone that builds its own branches' '
	topic a && add_origin && sheet pu "base origin/master" "merge origin/a" && expect 0 -r --push pu &&
	(enter_clone new && expect 0 --setup && out_lacks integration.prefix && expect 0 -r && holds pu origin/a) &&
	topic mine && sheet pu "base master" "merge a" "merge mine" && expect 0 --setup && err_has mine && out_lacks "integration.prefix =" &&
	expect 0 -r && holds pu mine
'

test_expect_success 'with two branches, --setup picks none, and a command that names none is told of both' '
	topic a && add_origin && sheet pu "base master" "merge a" && sheet qa "base master" && expect 0 -r --all --push &&
	enter_clone new && expect 0 --setup && out_lacks integration.sheet && out_has "--short --all" &&
	expect 128 -r && err_has "that you mean: pu, qa" && absent refs/int/master
'

test_expect_success '--setup picks the branch that is rebuilt, but not for a command on a branch that may have a sheet' '
	newcomer && git -C ../origin.git branch next master && git -C ../origin.git branch later master &&
	sheet next "merge master" && expect 0 --push next && expect 0 --setup && out_has "integration.sheet = pu" &&
	git checkout -q later && expect 128 --remove=a && err_has --fetch && expect 0 --cat && out_has x/a &&
	git checkout -q x/b && expect 0 --add=b && expect 0 --remove=a && text_is "base master" "merge x/b"
'

test_expect_success '--setup gets the topics into a clone of one branch, where none is taken for gone' '
	newcomer && git clone -q --depth=1 "file://$WORK/origin.git" ../shallow && cd ../shallow && expect 0 --setup &&
	expect 0 -s --short --exit-code && git update-ref -d refs/remotes/origin/x/a && expect 0 -s --short && out_has "Next: git reintegrate --fetch"
'

test_expect_success '--setup says why no prefix suits a sheet that spells the remote in some lines' '
	topic a && topic b && add_origin && sheet pu "base master" "merge a" "merge origin/b" && expect 0 -r --push pu &&
	enter_clone new && expect 0 --setup && err_has "spell all topics one way" && expect 0 -s --short && out_has "Next: git reintegrate --edit" && err_lacks --setup
'

test_expect_success 'an ending is not taken for a topic of the remote if it fits your own, nor a request for that of another repository' '
	newcomer && expect 0 --setup && topic mine/b && expect 128 --add=b && err_has mine/b && err_has x/b &&
	git remote add up ../origin.git && git push -q origin origin/x/a:refs/pull/7/head && sheet pu "base master" "pr 7 --from=up" &&
	expect 0 --fetch --add=pr/7 && text_is "base master" "pr 7 --from=up" "pr 7"
'

test_expect_success 'a clone with no sheet is pointed to --setup, whatever it is asked' '
	newcomer && for command in --status "--rebuild pu" "--add=x/b pu" "--push pu" "--log pu" --list "--status --all"; do
		eval "git reintegrate $command" 2>&1 | grep -e "git reintegrate --setup" || return
	done && absent refs/int/pu
'

test_expect_success 'a push names the topics that the remote lacks, and its hint shares them' '
	topic a && add_origin && topic mine && sheet pu "base master" "merge a" "merge mine" && expect 0 -r --push pu &&
	err_has "names 1 branch that" && err_has "    mine" && run_hints && expect 0 --push pu && err_lacks warning
'

test_expect_success 'an action without its dashes points to the action, unless a sheet has that name' '
	expect 128 status && err_has "write --status in place of status" && err_lacks --create &&
	expect 129 graduate a --onto=next && err_has "write --graduate" && expect 129 add a pu && err_has "write --add" && expect 129 help add && err_has "git reintegrate --add -h" &&
	sheet status "base master" && expect 0 -r status && expect 0 status
'

test_expect_success 'a topic is named by an ending that only it has' '
	topic x/one && topic y/one && topic x/parser && sheet pu "base master" "merge x/one" "merge y/one" &&
	expect 0 --add=parser -r pu && holds pu x/parser && expect 0 --pin=parser --park=parser pu && expect 0 --add=parser --unpin=parser pu &&
	expect 128 --remove=one pu && err_has x/one && err_has y/one && expect 128 --remove=arser pu &&
	expect 128 --remove=parsre pu && err_has "did you mean '\''x/parser" &&
	topic parser && expect 128 --remove=parser pu && text_is "base master" "merge x/one" "merge y/one" "merge x/parser"
'

test_expect_success 'an ending counts the topics that an included sheet has parked' '
	topic x/fix && topic y/fix && sheet common ". merge x/fix" && sheet pu "base master" "include common" "merge y/fix" &&
	expect 128 --remove=fix pu && err_has x/fix && err_has y/fix
'

test_expect_success 'what is written about a fixup outlives a drop in another clone' '
	topic a && topic b && add_origin && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	echo fix >fix && git add fix && expect 0 --record-fixup=a -r --push && line="fixup refs/reintegrate/fixups/pu/a" &&
	(enter_clone new a b && expect 0 --fetch && expect 0 --drop-fixup=a -r --push pu) &&
	sheet pu "base master" "merge a" "# Keep" "$line # Needed" "merge b" && expect 0 --fetch &&
	expect 0 --cat && out_lacks fixup && out_has "# Keep" && out_has "# Needed"
'

test_expect_success 'conflict markers name a request and a pinned topic, and the resolution is replayed' '
	topic a file a && request 7 file seven && add_origin && git push -q origin refs/pull/7/head && sheet pu "base master" "merge a" "pr 7" &&
	expect 1 --fetch -r pu && grep "^>>>>>>> .*pr/7$" file && resolve && expect 0 --continue && expect 0 -r --fresh --autocontinue pu &&
	topic b file b && sheet pu "base master" "merge a" "merge b --at=$(git rev-parse b)" && expect 1 -r pu && grep "^>>>>>>> b" file
'

test_expect_success '--edit keeps comments, and one above a topic leaves with it' '
	topic a && topic b && sheet pu "# Ours" "" "base master" "# About a" "merge a" "# About b" "merge b" "# The end" &&
	GIT_EDITOR="sed -i s/About/On/" && export GIT_EDITOR && expect 0 --edit pu && expect 0 --edit pu &&
	text_is "# Ours" "" "base master" "# On a" "merge a" "# On b" "merge b" "# The end" &&
	expect 0 --remove=a pu && text_is "# Ours" "" "base master" "# On b" "merge b" "# The end" &&
	expect 0 --add=a pu && expect 0 --remove=a pu && git show refs/int/pu:instructions | grep "# The end"
'

test_expect_success 'a comment at the end does not become that of a line which a pin or another clone adds' '
	topic x/a && topic c && add_origin && sheet pu "base master" "merge x/*" "# Frozen" && expect 0 -r --push pu &&
	expect 0 --pin=x/a && expect 0 --unpin=x/a && expect 0 --cat && out_has Frozen && sheet pu "base master" "merge x/*" && expect 0 --push &&
	(enter_clone new && expect 0 --fetch && sheet pu "base master" "merge x/*" "# Thawed" && expect 0 --push pu) &&
	expect 0 --add=c && expect 0 --fetch && expect 0 --remove=c && expect 0 --cat && out_has Thawed
'

test_expect_success 'in a fork, --setup points to the other remote, and later commands use it' '
	newcomer && git remote rename origin upstream && git init -q --bare ../fork.git && git remote add origin ../fork.git &&
	expect 0 --setup && out_has "--setup --remote=upstream" && expect 0 --setup --remote=upstream &&
	expect 0 --fetch --park=x/a -r --push && is "$(git ls-remote origin)" "" && same upstream/pu master
'

test_expect_success 'the comment of a fixup moves with it when its topic is pruned' '
	topic a && topic b && topic c && topic fix && sheet pu "base master" "merge a" "merge b" "# Why" "fixup fix --with=a" "# On c" "merge c" &&
	expect 0 -r pu && git checkout -q master && git merge -q b && expect 0 --prune pu &&
	text_is "base master" "merge a" "# Why" "fixup fix --with=b" "# On c" "merge c"
'

test_expect_success 'a comment stays with its topic when two clones change the sheet' '
	topic a && topic b && topic c && add_origin && sheet pu "base master" "merge a" "# On b" "merge b" && expect 0 --push pu &&
	(enter_clone new a b c && expect 0 --fetch --remove=a --push pu) &&
	sheet pu "base master" "merge a" "# On b" "merge b" "# On c" "merge c" && expect 0 --fetch &&
	text_is "base master" "# On b" "merge b" "# On c" "merge c"
'

test_expect_success 'the history of a sheet says what changed' '
	topic a && topic b && expect 0 --create pu && expect 0 --add=a --add=b -r && expect 0 --pin=a --park=b && expect 0 --remove=a --add=b &&
	is "$(subjects -3 refs/int/pu)" "pu: add a, b" "pu: pin a; park b" "pu: unpark b; remove a"
'

test_expect_success 'an action with -h gives its options and an example, and does nothing' '
	expect 0 --add -h && out_has "Example: git reintegrate --add=" && out_has --dry-run && out_lacks --exit-code &&
	expect 0 --create pu -h && out_has --append-only && absent pu
'

test_expect_success 'in a sparse checkout, the hint stages a conflict outside the cone' '
	commit in/file in && commit out/file base && topic a out/file a && topic b out/file b && sheet pu "base master" "merge a" "merge b" &&
	git sparse-checkout set in && expect 1 -r pu && echo both >out/file &&
	eval "$(sed -n "s/^hint: *\(git add.*\)/\1/p" "$WORK/err")" && expect 0 --continue && is "$(git show pu:out/file)" both
'

test_done
