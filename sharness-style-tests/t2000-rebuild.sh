#!/bin/sh
# Rebuilds that run to the end, and those that are refused at the start.
. ./test-lib.sh

test_expect_success 'a rebuild merges in order, moves the branch once and checks it out' '
	topic a && topic b && git branch pu && old=$(git rev-parse pu) &&
	sheet pu "base master" "merge a" ". merge parked" "  gone" "merge b" &&
	expect 0 --rebuild pu && on pu &&
	out_is "Rebuilding pu on master ($(git rev-parse --short=10 master))" \
		"[1/2] merge a" "[2/2] merge b" "Successfully re-integrated pu." &&
	is "$(subjects master..pu | tr "\047" _)" "Merge branch _a_ into pu" "Merge branch _b_ into pu" &&
	same ORIG_HEAD "$old" && same "pu@{1}" "$old" &&
	git checkout -q - && on master
'

test_expect_success 'a note keeps its lines, paragraphs and inner indent' '
	topic a &&
	sheet pu "base master" "merge a -m Title" "" "  One" "    two" "# comment" "" "  # three" commit "  ### four" "  five" &&
	git config commit.cleanup strip &&
	expect 0 -q --rebuild pu && out_is "" &&
	is "$(git log -1 --format=%B pu^)" Title "" One "  two" "" "# three" &&
	is "$(git log -1 --format=%B pu)" "### four" five && same "pu^{tree}" "pu^^{tree}"
'

test_expect_success 'merge options reach git, and --no-ff always wins' '
	topic a && topic b && topic c file from-c && topic d file from-d &&
	sheet pu "base master" "merge a --ff-only --log --signoff" "merge b -s ours" "merge c" "merge d -X theirs" &&
	expect 0 --rebuild pu && same pu~3^2 a && holds pu b && ! test -e b.txt && is "$(cat file)" from-d &&
	git log -1 --format=%B pu~3 >../message && grep "^  a: change" ../message && grep ^Signed-off-by ../message
'

test_expect_success 'a fixup folds into the merge above it' '
	topic a && topic one && topic two &&
	sheet pu "base master" "merge a" "  note" "fixup one" "fixup two" &&
	expect 0 --rebuild pu && same pu^ master && same pu^2 a && test -f one.txt && test -f two.txt &&
	is "$(git log -1 --format=%b)" note
'

test_expect_success 'a fixup never rewrites a commit that the build did not make' '
	topic a && topic b && topic fix && git merge -q a &&
	sheet pu "base master" "merge a" "fixup fix" &&
	expect 0 --rebuild pu && same pu master && out_has "fixup fix (left out" &&
	sheet pu "base master" "merge b" "merge a" "fixup fix" &&
	expect 0 --rebuild && ! test -e fix.txt &&
	sheet pu "base master" "fixup fix" &&
	expect 0 --rebuild && same pu^ master && test -f fix.txt
'

test_expect_success 'pick keeps author and message, and is left out when the change is there' '
	git switch -q -c x && echo x >x && git add x &&
	git commit -q --author="Other <other@example.com>" --date=@1000000000 -m "# Subject" -m Body &&
	git switch -q master && topic a &&
	sheet pu "base master" "merge a" "pick x" "pick x" &&
	expect 0 --rebuild pu && out_has "[3/3] pick x (already contained)" && same pu~2 master &&
	is "$(git log -1 --format="%an %at %B" pu)" "Other 1000000000 # Subject" "" Body
'

test_expect_success 'with no base the build adds to the branch; a second base starts over' '
	topic a && topic b && git switch -q -c pu && commit own text && own=$(git rev-parse pu) &&
	sheet pu "merge a" && expect 0 --rebuild && same pu^ "$own" &&
	sheet pu "base master" "merge a" "base master" "merge b" &&
	expect 0 --rebuild && err_has "line 3" && lacks pu a && holds pu b
'

test_expect_success 'every missing rev is reported with its line before anything changes' '
	topic alpha && sheet pu "base master" "merge alpha" "merge alpah" "fixup gone" "pick @{upstream}" &&
	log=$(git reflog) &&
	expect 128 --rebuild pu && err_has "line 3" && err_has "did you mean" && err_has "line 4" && err_has "line 5" &&
	on master && absent pu && is "$(git reflog)" "$log"
'

test_expect_success 'a tag that shadows a branch is warned of' '
	topic a && git tag a master && sheet pu "base master" "merge a" &&
	expect 0 --rebuild pu && err_has ambiguous
'

test_expect_success 'a dirty work tree is refused; untracked files are not' '
	topic a && sheet pu "base master" "merge a" &&
	echo mine >file && expect 128 --rebuild pu && err_has file &&
	git add file && expect 128 --rebuild pu && is "$(cat file)" mine &&
	git reset -q --hard && echo mine >untracked && expect 0 --rebuild pu && test -f untracked
'

test_expect_success 'an untracked file is never overwritten, even an ignored one' '
	topic a && topic b && echo mine >b.txt &&
	for options in "" "-s recursive"; do
		sheet pu "base master" "merge a" "merge b $options" &&
		: >.git/info/exclude && expect 128 --rebuild pu && err_has b.txt &&
		echo b.txt >.git/info/exclude && expect 128 --rebuild pu && err_has b.txt &&
		is "$(cat b.txt)" mine && on master && absent pu || return
	done
'

test_expect_success 'it runs from a subdirectory that the base lacks' '
	topic a sub/dir/a && topic b file from-b && topic c file from-c &&
	sheet pu "base master" "merge b" "merge c" "merge a" && git switch -q a && cd sub/dir &&
	expect 1 --rebuild pu && err_has "git add ../../file" &&
	resolve resolved ../../file && expect 0 --continue && test -f a && on pu
'

test_expect_success 'a start is refused while git, or the Ruby program, is in the middle of something' '
	conflicting_sheet && git switch -q a &&
	! git merge b && expect 128 --rebuild pu && err_has "git merge" && git merge --abort &&
	! git rebase b && expect 128 --rebuild pu && err_has "git rebase" && git rebase --abort &&
	mkdir .git/integration && expect 128 --rebuild pu && err_has Ruby
'

test_expect_success '--prefix goes before base and merge, and lasts through a stop' '
	topic p/a file from-a && topic p/b file from-b && topic p/c && topic fix && git branch p/master &&
	expect 0 --prefix=p/ --create pu --add=a --add=b --add=c --cat && out_has "merge a" &&
	{ git reintegrate --cat && echo "fixup fix"; } >../sheet &&
	expect 1 --file=../sheet --prefix p/ --rebuild && resolve && expect 0 --continue &&
	subjects -1 pu | grep p/c && test -f fix.txt &&
	expect 128 --rebuild &&
	git config integration.prefix p/ && expect 0 --status && out_has "* p/a"
'

test_expect_success 'hooks run, unless --no-verify' '
	topic a && sheet pu "base master" "merge a" &&
	script .git/hooks/commit-msg "echo Hooked >>\"\$1\"" &&
	expect 0 --rebuild pu && git log -1 --format=%B | grep Hooked &&
	expect 0 --rebuild --no-verify && ! git log -1 --format=%B | grep Hooked
'

test_expect_success '--apply passes over contained topics with their notes and fixups' '
	topic a && topic b && topic fix && topic x && git switch -q -c work b &&
	sheet pu "base nowhere" "merge a" "  about a" "merge b" "  about b" "fixup fix" "pick x" commit "  marker" &&
	expect 0 --apply pu && on work && absent pu && ! test -e fix.txt &&
	is "$(git log -1 --format=%B work~2 | tr "\047" _)" "Merge branch _a_ into work" "" "about a" &&
	commit x.txt later && before=$(git rev-parse work) &&
	expect 0 --apply pu && same work "$before"
'

test_expect_success 'JSON is all that stdout holds' '
	conflicting_sheet &&
	expect 1 --rebuild --format=json pu &&
	json_is "[it.version, it.outcome, it.commit, it.steps.map((s) => s.outcome), it.steps[1].conflicts]" 1,stopped,,merged,conflict,file &&
	resolve && expect 0 --continue --format=json &&
	json_is "[it.commit, it.steps.map((s) => s.outcome)]" "$(git rev-parse pu),merged,resolved,merged" &&
	expect 0 --remove=b --rebuild --status --format=json && json_is "[it.outcome, it.status.stale]" built,false
'

test_done
