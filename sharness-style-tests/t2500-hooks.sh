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

test_done
