#!/bin/sh
# Hooks run on merges that were made in memory, and must not be able to tell.
. ./test-lib.sh

# Each hook notes its arguments, git's variables and the state of the repository.
spies() {
	for hook in pre-merge-commit prepare-commit-msg commit-msg post-merge pre-commit post-commit; do
		script ".git/hooks/$hook" "exec >>\"$WORK/seen\" 2>&1" 'echo "== ${0##*/} $*" && pwd' \
			'env | grep -E "^GIT(HEAD_|_INDEX_FILE|_EDITOR|_REFLOG)" | sort' \
			'git rev-parse HEAD ORIG_HEAD && git write-tree && git status --porcelain && git hash-object ./*' \
			'for name in MERGE_HEAD MERGE_MODE; do cat ".git/$name" || :; done; test -f "$1" && git stripspace -s <"$1"; :'
	done
}

test_expect_success 'each hook sees what it sees under git merge, and may change the message' '
	export GIT_AUTHOR_DATE="1700000000 +0000" GIT_COMMITTER_DATE="1700000000 +0000" &&
	conflicting_sheet && expect 1 --rebuild pu && resolve && expect 0 --continue && topic fix fix.txt &&
	sheet pu "base master" "merge a" "  A note." "merge b" "merge c --log" "fixup fix" && spies &&
	echo "echo \"# Change-Id\" >>\"\$1\"" >>.git/hooks/commit-msg &&
	expect 0 --rebuild --fresh --autocontinue && built=$(git rev-parse pu) && mv ../seen ../ours &&
	git config merge.renormalize true && expect 0 --rebuild --fresh --autocontinue -v && err_has merge.renormalize &&
	same pu "$built" && diff ../seen ../ours && is "$(grep -c "^== commit-msg" ../ours)" 4 &&
	is "$(git log -1 --format=%B pu~2)" "Merge branch '"'a'"' into pu" "" "A note." "# Change-Id"
'

test_expect_success 'so do the hooks of a message alone, at a settled conflict too' '
	export GIT_AUTHOR_DATE="1700000000 +0000" GIT_COMMITTER_DATE="1700000000 +0000" &&
	conflicting_sheet && expect 1 --rebuild pu && resolve && expect 0 --continue &&
	sheet pu "base master" "merge a" "merge b --log" "  A note." "merge c" && spies &&
	rm .git/hooks/pre-commit .git/hooks/post-commit .git/hooks/post-merge &&
	echo "env | grep ^GIT_AUTHOR_ | sort && echo \"# Change-Id\" >>\"\$1\"" >>.git/hooks/commit-msg &&
	GIT_TRACE="$WORK/trace" expect 0 --rebuild --fresh --autocontinue && ! grep "built-in: git commit" ../trace &&
	built=$(git rev-parse pu) && mv ../seen ../ours &&
	git config merge.renormalize true && expect 0 --rebuild --fresh --autocontinue &&
	same pu "$built" && diff ../seen ../ours && grep -q "^== commit-msg .git/COMMIT_EDITMSG" ../ours
'

test_expect_success 'with hooks, files follow each step whatever it does to them, and no post-checkout runs between steps' '
	mkdir dir && commit dir/old && commit "a*" && commit ab && commit run &&
	git switch -q -c modes && chmod +x run && echo more >>"a*" && git commit -q -a -m modes &&
	git switch -q -c moves master && git rm -q dir/old && commit dir &&
	git switch -q -c adds master && mkdir -p new/deep && commit new/deep/:file && ln -s ab link && git add link &&
	git commit -q -m link && git switch -q -c crlf master && commit .gitattributes "*.txt eol=crlf" && commit x.txt &&
	topic later y.txt && git switch -q master &&
	sheet pu "base master" "merge modes" "merge moves" "merge adds" "merge crlf" "merge later" &&
	script .git/hooks/commit-msg "git write-tree >>.git/trees && git diff --exit-code && test -z \"\$(git ls-files -o)\"" &&
	script .git/hooks/post-checkout "echo >>.git/checkouts" && expect 0 --rebuild pu &&
	is "$(cat .git/trees)" "$(git log --reverse --first-parent --format=%T master..pu)" &&
	is "$(grep -c "" .git/checkouts)" 1 && is "$(git ls-files --eol y.txt | cut -c1-14)" "i/lf    w/crlf"
'

test_expect_success 'a hook that refuses stops with the merge open, and one that stages files cannot slip them in' '
	conflicting_sheet && script .git/hooks/commit-msg "echo no way; exit 1" &&
	expect 1 --rebuild pu && err_has "no way" && same MERGE_HEAD a && is "$(git show :file)" from-a &&
	rm .git/hooks/commit-msg && expect 1 --continue && resolve && expect 0 --continue && built=$(git rev-parse pu) &&
	script .git/hooks/commit-msg "echo x >extra && git add extra" &&
	expect 0 --rebuild --fresh --autocontinue && same "pu^{tree}" "$built^{tree}" && git rm -q -f extra &&
	built=$(git rev-parse pu) && script .git/hooks/pre-commit : &&
	expect 128 --rebuild --fresh --autocontinue && err_has "left changes in the index" && same pu "$built"
'

test_expect_success 'the hooks of Git LFS leave the merges in memory, and its post-merge runs once' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && git lfs install --local >/dev/null &&
	GIT_TRACE="$WORK/trace" expect 0 --rebuild -v pu && err_lacks "work tree" &&
	is "$(grep -c "run_command: .*hooks/post-merge" ../trace)" 1 &&
	echo : >>.git/hooks/post-merge && expect 0 --rebuild -v && err_has "the post-merge hook is installed"
'

test_expect_success '--continue asks the hook that refused again, unless told not to' '
	topic a && sheet pu "base master" "merge a" && script .git/hooks/pre-merge-commit "echo no way; exit 1" &&
	expect 1 --rebuild pu && expect 1 --continue && err_has "no way" && ! git rev-parse -q --verify pu^2 &&
	expect 0 --continue --no-verify && same pu^2 a
'

test_expect_success 'a hook that a topic brings runs, through an absolute path or a link' '
	git switch -q -c a && mkdir hk && script hk/pre-merge-commit "echo no way; exit 1" && git add hk &&
	git commit -q -m hook && git switch -q master && sheet pu "base master" "merge a" &&
	git config core.hooksPath "$(pwd -P)/hk" && expect 1 --rebuild pu && err_has "no way" && expect 0 --abort &&
	git config --unset core.hooksPath && mkdir -p .git/hooks && ln -s ../../hk/pre-merge-commit .git/hooks/ &&
	expect 1 --rebuild pu && err_has "no way"
'

test_expect_success 'what a hook prints is shown, and one that dirties the next step is named' '
	commit file && topic a && topic b file from-b && sheet pu "base master" "merge a" "merge b" &&
	script .git/hooks/pre-merge-commit "echo take care" && script .git/hooks/post-merge "echo it failed; exit 1" &&
	expect 0 --rebuild pu && err_has "take care" && err_has "it failed" &&
	script .git/hooks/post-merge "echo more >>file" && expect 128 --rebuild pu && err_has "a hook has changed files"
'

test_expect_success "what a hook leaves running is not waited for, and its late words are not the next hook's" '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && mkfifo ../go ../said ../end &&
	script .git/hooks/commit-msg "cd \"$WORK\" && if mkdir once 2>/dev/null" \
		"then (read -r _ <go; echo late >&2; echo >said; read -r _ <end) &" \
		"else echo >go && read -r _ <said; fi" &&
	expect 0 --rebuild pu && err_lacks late && echo >../end
'

test_expect_success 'a hook that takes a step back fails the run, on every path to a commit' '
	conflicting_sheet && topic k && script .git/hooks/post-merge "git reset -q --hard HEAD^" &&
	cp .git/hooks/post-merge .git/hooks/post-commit &&
	for step in "merge a" "merge a --signoff" "pick k" "commit"; do
		sheet pu "base master" "$step" && expect 128 -r pu && err_has "a hook has moved HEAD" && absent pu && on master || return
	done &&
	rm .git/hooks/post-merge && sheet pu "base master" "merge a" "fixup k" && expect 128 -r pu && absent pu &&
	sheet pu "base master" "merge a" "merge b" && expect 1 -r pu && resolve && expect 128 --continue && absent pu &&
	rm .git/hooks/post-commit && expect 0 --abort && script .git/hooks/post-merge "git commit -q --allow-empty -m more" &&
	sheet pu "base master" "merge a" && expect 0 -r pu && holds pu a
'

test_expect_success 'prepare-commit-msg is told of a merge, however its conflict was settled' '
	conflicting_sheet && script .git/hooks/prepare-commit-msg "echo \$2 >>.git/sources" &&
	expect 1 -r pu && resolve && expect 0 --continue && expect 0 -r --fresh --autocontinue &&
	script .git/hooks/pre-commit : && expect 0 -r --fresh --autocontinue &&
	is "$(sort -u .git/sources)" merge && is "$(grep -c "" .git/sources)" 9 &&
	is "$(git log -1 --format=%B pu^)" "Merge branch '"'b'"' into pu"
'

test_expect_success 'what a hook puts in a message is checked as git checks it' '
	topic a && sheet pu "base master" "merge a" && printf "\\n\\nRen\\351\\n" >../more &&
	script .git/hooks/commit-msg "cat ../more >>\$1" && expect 0 -r pu && is "$(git cat-file commit pu | tail -n 1)" René &&
	printf "a\\0b\\n" >../more && expect 1 -r --fresh && err_has NUL && expect 0 --abort && git fsck --strict
'

test_expect_success 'changes that appear during a run are named, however quiet it is' '
	topic a && topic b x && sheet pu "base master" "merge a" && script .git/hooks/commit-msg "echo mine >>file" &&
	script .git/hooks/post-checkout "echo checked out" &&
	expect 0 -q -r --all && err_has "changed during the run" && err_has "checked out" && git reset -q --hard &&
	sheet pu "base master" "merge a" "merge b" && echo untracked >x && expect 128 -q -r --fresh pu &&
	err_has "are saved as commit" && git grep -q mine "$(sed -n "s/.*saved as commit //p" ../err)"
'

test_done
