#!/bin/sh
# Merging in memory: the checkout stays untouched, and git's result is kept.
. ./test-lib.sh

test_expect_success 'a file whose content is the same keeps its mtime' '
	conflicting_sheet && expect 1 --rebuild pu && resolve && expect 0 --continue &&
	topic c c.txt more && touch -t 200001010000 file && touch -t 200001010001 ../mark &&
	git update-index -q --refresh &&
	expect 0 --rebuild --autocontinue --fresh -v && err_has "merge b: in memory" &&
	is "$(find file c.txt -newer ../mark)" c.txt
'

test_expect_success '--no-checkout works with a dirty work tree, and touches nothing' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b -s recursive" &&
	echo dirty >file && echo mine >b.txt && cp .git/index ../index &&
	expect 0 --rebuild --no-checkout -v pu && err_has "merge b: in a private work tree" &&
	holds pu a && holds pu b && cmp .git/index ../index && is "$(cat file b.txt)" dirty mine &&
	is "$(git worktree list | wc -l | tr -d " ")" 1 && ! test -e .git/reintegrate
'

test_expect_success '--no-checkout exits 1 where it would stop, and never moves a checked-out branch' '
	conflicting_sheet && expect 1 --rebuild --no-checkout pu && err_has file && absent pu && on master &&
	sheet pu "base master" pause && expect 1 --rebuild --no-checkout pu && absent pu && on master &&
	sheet pu "base master" "merge a" && git switch -q -c pu &&
	expect 128 --rebuild --no-checkout && err_has "checked out" && same pu master
'

test_expect_success 'a bare repository builds, with attributes and rerere' '
	git config rerere.enabled true &&
	commit .gitattributes "list merge=union" && commit list one &&
	topic x list "one\nx" && topic y list "one\ny" && conflicting_sheet &&
	expect 0 --add=x --add=y pu && expect 1 --rebuild pu && resolve && expect 0 --continue &&
	git clone -q --mirror . ../bare.git && cp -R .git/rr-cache ../bare.git && cd ../bare.git &&
	expect 0 --rebuild --autocontinue --fresh && is "$(git show pu:list pu:file)" one x y resolved
'

test_expect_success 'attributes are those of the tip, not of the checkout' '
	commit sub/list one && topic rules sub/.gitattributes "list merge=union" &&
	topic x sub/list "one\nx" && topic y sub/list "one\ny" &&
	sheet pu "base master" "merge x" "merge rules" "merge y" &&
	expect 0 --rebuild -v pu && err_has "merge y: in memory" && is "$(cat sub/list)" one x y &&
	sheet other "base master" "merge x" "merge y" && expect 1 --dry-run other &&
	echo "list merge=union" >../rules && git config core.attributesFile "$WORK/rules" && expect 0 --dry-run other
'

test_expect_success 'a merge driver runs once, with the files of the tip around it' '
	script drive "echo run >>\"$WORK/runs\"; echo driven >\"\$1\"" && git add drive &&
	commit .gitattributes "file merge=mine" && git config merge.mine.driver "./drive %A" &&
	conflicting_sheet && git switch -q --orphan empty &&
	expect 0 --rebuild --no-checkout -v pu && err_has "merge driver" && err_has "merge c: in memory" &&
	is "$(git show pu:file)" driven && is "$(cat ../runs)" run
'

test_expect_success 'a submodule is merged in the work tree that has it' '
	git init -q sub && (cd sub && commit s 1 && commit s 2 && commit s 3 && git checkout -q master~2) &&
	git submodule add -q ./sub && git commit -q -m sub &&
	for pair in a:master~1 b:master; do
		git switch -q -c "${pair%:*}" master &&
		git update-index --cacheinfo "160000,$(git -C sub rev-parse "${pair#*:}"),sub" && git commit -q -m bump || return
	done &&
	sheet pu "base master" "merge a" "merge b" &&
	expect 0 --rebuild -v pu && err_has submodule && same pu:sub b:sub
'

test_expect_success 'commits are signed as git signs them, and a signed tag is carried' '
	ssh-keygen -q -t ed25519 -N "" -f ../key && git config gpg.format ssh && git config user.signingKey "$WORK/key" &&
	topic a && topic b && topic fix && git tag -s -m v1 v1 b && git config commit.gpgSign true &&
	sheet pu "base master" "merge a" "fixup fix" "merge v1" commit "  marker" &&
	expect 0 --rebuild -v pu && err_has "fixup fix: in memory" &&
	for commit in pu pu~1 pu~2; do git cat-file commit $commit | grep ^gpgsig || return; done &&
	git cat-file commit pu~1 | grep ^mergetag
'

test_expect_success '--verify-signatures takes a trusted topic, and refuses an unsigned one' '
	ssh-keygen -q -t ed25519 -N "" -f ../key && echo "tester@example.com $(cat ../key.pub)" >../signers &&
	git config gpg.format ssh && git config user.signingKey "$WORK/key" && git config gpg.ssh.allowedSignersFile "$WORK/signers" &&
	topic plain && git switch -q -c signed && git commit -q -S --allow-empty -m signed && git switch -q master &&
	sheet pu "base master" "merge signed --verify-signatures" && expect 0 --rebuild pu && same pu^2 signed &&
	sheet pu "base master" "merge plain --verify-signatures" &&
	expect 128 --rebuild && err_has "does not have a GPG signature" && same pu^2 signed && on pu &&
	sheet pu "base master" "merge plain" && expect 0 --rebuild &&
	git config merge.verifySignatures true && expect 128 --rebuild && err_has signature
'

test_expect_success 'merge.renormalize settles what only line ends keep apart' '
	commit file "1\r\n2\r\n3\r\n4\r" && topic a file "1\r\n2\r\n3\r\nfour\r" &&
	resolve "file text" .gitattributes && commit file "1\n2\n3\n4" && sheet pu "base master" "merge a" &&
	expect 1 --rebuild --no-checkout pu && git config merge.renormalize true &&
	expect 0 --rebuild --no-checkout -v pu && err_has "merge.renormalize is set" && is "$(git show pu:file)" 1 2 3 four
'

test_expect_success 'rerere replays through line-end conversion and a changed context' '
	git config core.autocrlf true && commit file "1\n2\n3\n4\n5\n6\n7\n8" &&
	topic a file "a\n2\n3\n4\n5\n6\n7\n8" && topic b file "b\n2\n3\n4\n5\n6\n7\n8" &&
	git switch -q --detach a && git config rerere.enabled true && ! git merge b &&
	resolve "ab\r\n2\r\n3\r\n4\r\n5\r\n6\r\n7\r\n8\r" && git commit -q --no-edit && git switch -q master &&
	topic b file "b\n2\n3\n4\n5\n6\n7\nend" && sheet pu "base master" "merge a" "merge b" &&
	expect 0 --rebuild --autocontinue --no-checkout pu && is "$(git show pu:file)" ab 2 3 4 5 6 7 end
'

test_expect_success '--dry-run lists every conflict, and changes nothing' '
	conflicting_sheet && topic d c.txt other && expect 0 --add=d pu && echo dirty >file &&
	script .git/hooks/commit-msg "touch \"$WORK/hooked\"" && git for-each-ref >../before &&
	expect 1 --dry-run --format=json pu &&
	json_is "it.steps.map((s) => s.outcome + s.conflicts)" merged,conflictfile,merged,conflictc.txt &&
	expect 1 --rebuild -n pu && out_has "2 steps of pu would stop" && out_has "      c.txt" &&
	expect 0 -n --remove=b --remove=d pu && out_has "would build" &&
	git for-each-ref | cmp - ../before && is "$(cat file)" dirty && ! test -e ../hooked && ! test -e .git/rr-cache
'

test_expect_success 'many merges that change no file cost few processes, and wrong dates add none' '
	topic old && git merge -q old &&
	for n in $(seq 12); do GIT_COMMITTER_DATE="$((1000000000 + n)) +0000" commit file "$n" || return; done &&
	for n in $(seq 12); do topic all "f$n" x && topic "t/$n" "f$n" x || return; done &&
	is "$(git rev-list --count old ^master)" 2 &&
	sheet pu "base master" "merge all" "merge t/*" "merge old" "merge all~1" &&
	GIT_TRACE=$WORK/trace expect 0 --rebuild --no-checkout pu && is "$(git rev-list --count --merges pu)" 13 &&
	test "$(grep -c "built-in: git merge-base" ../trace)" -le 7
'

test_done
