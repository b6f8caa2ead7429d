#!/bin/sh
# --fetch and --push, against local bare remotes.
. ./test-lib.sh

# 'repo' has pushed a sheet; 'other' is a clone that has fetched it. Ends in 'repo'.
two_clones() {
	conflicting_sheet && topic d && topic e && add_origin && expect 0 --push pu &&
		enter_clone other a b c d e && expect 0 --fetch && cd ../repo || return
}
build() { expect 1 --rebuild pu && resolve "$@" && expect 0 --continue; }
remote_refs() { git -C ../origin.git for-each-ref; }

test_expect_success 'a push carries everything, and the other clone reuses the build' '
	two_clones && expect 1 --rebuild --push pu && resolve && resolve adapted caller && expect 0 --continue &&
	out_has refs/reintegrate/fixups/pu/b && built=$(git rev-parse pu) &&
	cd ../other && expect 0 --fetch && absent refs/heads/pu && expect 0 --status pu && out_has "* b" &&
	expect 0 --rebuild --autocontinue --push pu && same pu "$built" && out_has "has everything"
'

test_expect_success 'a single-branch clone and a bare one fetch the topics too' '
	conflicting_sheet && add_origin && build && expect 0 --push && tree=$(git rev-parse "pu^{tree}") &&
	for kind in --single-branch --bare; do
		git clone -q $kind "$WORK/origin.git" "$WORK/clone$kind" && cd "$WORK/clone$kind" &&
		expect 0 --fetch --prefix=origin/ --rebuild --autocontinue --push pu && same "pu^{tree}" "$tree" || return
	done
'

test_expect_success 'the remotes of the topics are fetched, with the GIT_* settings intact' '
	add_origin && git clone -q . ../fork && (cd ../fork && topic theirs) && git remote add fork alias:fork &&
	sheet pu "base master" "merge fork/theirs" &&
	expect 128 --fetch --remote=forks && err_has "did you mean" &&
	export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.$WORK/.insteadOf" GIT_CONFIG_VALUE_0=alias: GIT_SSH_COMMAND=false &&
	expect 0 --fetch --rebuild pu && test -f theirs.txt &&
	rm -rf ../fork && expect 128 --fetch && err_has "cannot fetch"
'

test_expect_success 'a push that lost the race sends nothing; after a fetch, both edits are in' '
	two_clones && expect 0 --remove=b --add=d --rebuild --push pu && theirs=$(git rev-parse pu) &&
	cd ../other && expect 0 --remove=b --add=e --rebuild pu && remote_refs >../before &&
	expect 128 --push && err_has --fetch && remote_refs | cmp - ../before &&
	expect 0 --fetch --rebuild --push && holds pu d && holds pu e && holds refs/reintegrate/builds/pu "$theirs" &&
	cd ../repo && expect 0 --fetch --push && err_has "not sent" && same origin/pu "$(git -C ../other rev-parse pu)"
'

test_expect_success 'a commit pushed by hand is never overwritten unseen' '
	two_clones && expect 0 --remove=b --rebuild --push pu &&
	(cd ../other && git fetch -q && git switch -q pu && commit hotfix text && git push -q) &&
	expect 0 --add=d --rebuild && expect 128 --push &&
	git fetch -q && hotfix=$(git rev-parse origin/pu) && expect 128 --push && err_has "change hotfix" &&
	expect 0 --rebuild --push && err_has "made by hand" && holds refs/reintegrate/builds/pu "$hotfix"
'

test_expect_success 'a branch that the remote has lost is sent again only if it passes the test' '
	two_clones && expect 0 --remove=b --rebuild --push pu && git -C ../origin.git branch -q -D pu &&
	expect 0 --push --test=false pu && err_has "not sent again" && is "$(git ls-remote origin refs/heads/pu)" "" &&
	expect 0 --push --test=true pu && same pu "$(git -C ../origin.git rev-parse pu)"
'

test_expect_success 'a remote that rejects one ref gets none' '
	two_clones && script ../origin.git/hooks/update "test \$1 != refs/heads/pu || { echo frozen; exit 1; }" &&
	remote_refs >../before && expect 128 --remove=b --rebuild --push pu && err_has frozen &&
	remote_refs | cmp - ../before
'

test_expect_success 'sheets that clash are both kept, and --edit settles them' '
	two_clones && sheet pu "base master" "merge a --log" && expect 0 --push pu &&
	cd ../other && sheet pu "base master" "merge a --signoff" &&
	expect 1 --fetch && err_has "--edit pu" && expect 0 --cat pu && out_has signoff && expect 128 --push pu &&
	git config core.editor true && expect 128 --edit pu && err_has "conflict marker" &&
	script ../editor "sed -i.bak -e \"/^|/,/^=/d\" -e \"/^[<>]/d\" \"\$1\"" && git config core.editor "$WORK/editor" &&
	expect 0 --edit --cat --push pu && out_has "merge a --log" && out_has "merge a --signoff"
'

test_expect_success 'two resolutions clash until someone chooses' '
	two_clones && build one && expect 0 --push &&
	cd ../other && build two && expect 0 --fetch && err_has clash &&
	expect 1 --rebuild --autocontinue && err_has "git show" && grep "^<<<<<<<" file &&
	resolve two && expect 0 --continue && expect 0 --push &&
	cd ../repo && expect 0 --fetch --rebuild --autocontinue && is "$(cat file)" two
'

test_expect_success 'two fixups of one topic are both kept' '
	two_clones && expect 0 --remove=b --rebuild pu && resolve one && expect 0 --record-fixup=a --push &&
	cd ../other && expect 0 --remove=b --rebuild pu && resolve two extra && expect 0 --record-fixup=c &&
	expect 0 --fetch --rebuild --push && resolve three mine && expect 0 --record-fixup=c &&
	cd ../repo && expect 0 --fetch --rebuild && resolve four theirs && expect 0 --record-fixup=c --push &&
	cd ../other && expect 0 --fetch --rebuild --push && is "$(cat file extra mine theirs)" one two three four
'

test_expect_success 'a fetch does not bring back what was forgotten, and a push spreads it' '
	two_clones && build wrong && expect 0 --push &&
	cd ../other && expect 0 --fetch && expect 0 --forget=b pu && expect 0 --fetch &&
	expect 1 --dry-run --autocontinue pu && expect 0 --push pu &&
	cd ../repo && expect 0 --fetch && expect 1 --rebuild --autocontinue && grep "^<<<<<<<" file
'

test_expect_success 'fetched data cannot reach outside our refs and folders' '
	two_clones && cd ../origin.git &&
	blob=$(echo evil | git hash-object -w --stdin) &&
	tree=$(printf "100644 blob %s\t..\n" "$blob" | git mktree) && bad=$(git commit-tree -m bad "$tree") &&
	for ref in int/broken int/--all reintegrate/resolutions reintegrate/builds/pu reintegrate/resolutions-x; do
		git update-ref "refs/$ref" "$bad" || return
	done &&
	cd ../other && git for-each-ref refs/heads >../before &&
	expect 0 --fetch && err_has broken && expect 0 --list && out_is pu && absent refs/reintegrate/builds/pu &&
	git for-each-ref refs/heads | cmp - ../before && build
'

test_expect_success 'a step that one side removed, and the other moved and changed, is a clash' '
	two_clones && sheet pu "base master" "merge b" "merge c" "merge a" "  with a note" && expect 0 --push pu &&
	cd ../other && sheet pu "base master" "merge b" "merge c" && expect 1 --fetch && err_has clash &&
	GIT_EDITOR="cat" expect 128 --edit pu && out_has "<<<<<<< ours" && out_has "with a note"
'

test_expect_success 'work by hand never replaces a newer build, and an undo brings back what was published' '
	two_clones && expect 0 --remove=b --rebuild --push pu && cd ../other && expect 0 --fetch --add=d --rebuild --push pu &&
	cd ../repo && commit hand text && expect 0 --fetch && expect 128 --push && err_has "an older build" &&
	git reset -q --hard origin/pu && commit hand text && expect 0 --push && hand=$(git rev-parse pu) &&
	cd ../other && expect 0 --fetch --add=e --rebuild --push && expect 0 --undo --push && same origin/pu "$hand"
'

test_done
