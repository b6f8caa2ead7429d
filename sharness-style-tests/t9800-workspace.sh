#!/bin/sh
# --workspace: the file, its folders, and what each action does there.
. "$(dirname "$0")/test-lib.sh"

test_expect_success 'a stop or a failure in one repository does not hold up the others' '
	request 1 file one && request 2 file two &&
	workspace "./a/stops:" "  remotes: {up: ../repo}" "  merges: [up master, up refs/pull/1/head, up refs/pull/2/head]" \
		"broken:" "  remotes: {up: ../repo}" " merges: [up master]" \
		"gone:" "  remotes: {up: ../repo}" "  merges:" "    - up master" "    - up refs/pull/9/head" \
		"fine:" "  defaults: {depth: \$UNSET}" "  remotes: {up: ../repo}" "  merges: [up master, up refs/pull/1/head]" "  target: mine" &&
	build 128 --format=json &&
	json_is "it.repositories.map((each) => each.folder + each.result)" a/stopsstopped,brokenfailed,gonefailed,finedone &&
	json_is "it.repositories.map((each) => each.errors?.[0].at.line)" ,6,11, &&
	json_is "it.repositories[3].commit" "$(head_of fine)" &&
	(cd fine && on mine && is "$(cat file)" one) &&
	build 1 --entry=a/stops/ --entry=./fine && err_has "cd a/stops" &&
	expect 128 --workspace=w --entry=fin && err_has "did you mean"
'

test_expect_success 'what is not honoured is named with its line, and is not run' '
	workspace "app:" "  remotes: {up: ../repo}" "  merges: [up master]" "  shell_command_after: touch ran" "  tagret: x" &&
	build 2 && err_has "line 4" && err_has "did you mean" && test -f app/file && ! test -e app/ran &&
	expect 1 --workspace=w --status --exit-code
'

test_expect_success 'a folder that is not ours is refused by name, and left as it is' '
	set -- && for folder in dirty files foreign link ../outside .git/x w.resolutions; do
		set -- "$@" "repository $folder merged" "base master --from=../repo" || return
	done &&
	workspace "$@" && build 0 --entry=dirty && echo mine >dirty/file && (cd ../repo && commit news new) &&
	mkdir files ../elsewhere && echo mine >files/file && git clone -q ../repo foreign && ln -s ../elsewhere link &&
	state() { find .. -type f ! -name out ! -name err ! -name index -exec cksum {} + | sort; } && before=$(state) &&
	build 128 && is "$(grep -c " failed " ../out)" 7 && err_has "uncommitted changes" && is "$(state)" "$before" &&
	build 128 --entry=foreign && eval "$(sed -n "s/^hint: or, .*run: //p" ../err)" && build 0 --entry=foreign &&
	is "$(git -C foreign rev-parse --is-shallow-repository)" false
'

test_expect_success 'a folder may lie in another' '
	workspace "repository app/in/lib x" "base master --from=../repo" "repository app x" "base master --from=../repo" &&
	build 0 -j1 && test -f app/file && test -f app/in/lib/file
'

test_expect_success 'no more history is fetched than the merges need, from whichever source has it' '
	for n in $(seq 130); do printf "commit refs/heads/long\ncommitter A <a@example.com> %s +0000\ndata 0\n" $((1700000000 + n)); done |
		git fast-import --quiet &&
	request 1 near near long~2 && git clone -q --bare --no-local . ../fork.git && git -C ../fork.git branch -f long long~40 &&
	git switch -q --detach long~40 && commit far far && git push -q ../fork.git HEAD:refs/heads/far &&
	workspace "repository plain x" "base long --from=../repo" "repository app x" "base long --from=../repo" "pr 1" &&
	build 0 && is "$(git -C plain rev-list --count HEAD)" 1 && test "$(git -C app rev-list --count HEAD)" -lt 30 &&
	echo "pull ../fork.git far" >>w && build 0 && is "$(cd app && files HEAD)" "far near" &&
	test "$(git -C app rev-list --count HEAD)" -lt 130
'

test_expect_success 'the file is the truth: a change of the sheet says to edit it' '
	request 1 a a && workspace "repository app merged" "base master --from=../repo" "" "pr 1" && build 0 &&
	expect 129 --workspace=w --add=x && err_has "edit '\''w'\''" &&
	(cd app && expect 128 --remove=repo/pr/1 && err_has "comes from '\''../w'\''" && expect 0 --log) &&
	(cd ../repo && git merge -q --squash refs/pull/1/head && git commit -q -m squash) &&
	expect 1 --workspace=w --fetch --status --exit-code && out_has "w:4: repo/pr/1 has landed" &&
	expect 0 --workspace=w --format=json && json_is "it.repositories[0].finished[0].line" 4
'

test_expect_success 'a bad file is refused with its line' '
	workspace "base master" && build 128 && err_has "line 1: this line belongs to no repository" &&
	workspace "repository a" && build 128 && err_has "repository <folder> <branch>" &&
	workspace "repository a x" "repository ./a/ y" && build 128 && err_has "line 2: line 1 names the folder" &&
	workspace "repository a x" "pr 1" "repository b x" "base master --from=../repo" "pause" \
		"repository c x" "base master --from=../repo" "patch ../repo/file" &&
	build 128 && err_has "needs one base" && err_has "line 5" && err_has "outside the folder" && is "$(ls)" w &&
	cd ../repo && printf "base master\npatch x\n" >sheet && expect 128 --file=sheet pu && err_has "only a workspace file"
'

test_expect_success 'a dry run says what the file would change, and makes no folder' '
	request 1 a a && request 2 b b && request 3 a other &&
	workspace "repository app merged" "base master --from=../repo" "pr 1" "pr 2" "repository old x" "base master --from=../repo" &&
	build 0 && request 1 a more refs/pull/1/head && copy_workspace proposed &&
	printf "%s\n" "repository app merged" "base master --from=../repo" "pr 1" "pr 3" >w &&
	expect 1 --workspace=w --fetch --dry-run --format=markdown &&
	out_has "pr/1\`: advanced" && out_has "pr/3\`: added" && out_has "pr/2\`: dropped" && out_has "old is no longer in" &&
	out_has "it conflicts with repo/pr/1" && is "$(echo *)" "w w.lock" && cmp w.lock ../ws/w.lock && is "$(ls "$TMPDIR")" ""
'

test_expect_success '--push sends the build of the lock, and replaces only a build' '
	commit second second && request 1 a a && git init -q --bare ../us.git &&
	workspace "repository app merged --push-to=../us.git" "base master --from=../repo" && build 0 --push &&
	is "$(git -C ../us.git for-each-ref --format="%(refname)")" refs/heads/merged &&
	echo "pr 1" >>w && expect 128 --workspace=w --push && err_has "the file has changed" && build 0 --push &&
	request 1 a rerolled && copy_workspace night && build 0 && expect 0 --workspace=w --push &&
	is "$(git -C ../us.git rev-parse merged)" "$(head_of app)" &&
	(git clone -q -b merged ../us.git ../colleague && cd ../colleague && commit hotfix x && git push -q) &&
	build 128 --push && is "$(git -C ../us.git rev-parse merged)" "$(head_of ../colleague)" &&
	(cd app && eval "$(sed -n "s/.*run in that folder: //p" "$WORK/err")") && expect 0 --workspace=w --push
'

test_expect_success 'a single repository keeps its sheet as a tracked file' '
	topic t/a file from-a && topic t/b file from-b && commit w "repository . pu\nbase master\nmerge t/*" &&
	expect 1 --workspace=w --rebuild && resolve && expect 0 --continue && on master &&
	git add w.* && git commit -q -m lock && built=$(git rev-parse pu) && add_origin && topic t/a later && topic t/c &&
	echo "# an edit" >>w && expect 0 --workspace=w --rebuild && is "$(files pu)" "file later t w w.lock w.resolutions" &&
	git -C ../origin.git branch -q -D pu && git push -q origin --all && enter_clone other &&
	expect 0 --workspace=w --rebuild --locked && same pu "$built" &&
	echo "repository . master" >v && echo "base origin/t/a" >>v && expect 128 --workspace=v --rebuild && err_has "no workspace has built"
'

test_expect_success 'in a single repository, a committed lock is nothing new, and other branches keep their resolutions' '
	topic a file from-a && topic b file from-b && sheet next "base master" "merge a" "merge b" &&
	expect 1 --rebuild next && resolve && expect 0 --continue && git switch -q master &&
	commit w "repository . pu\nbase master\nmerge a\nmerge b" && expect 0 --workspace=w --rebuild &&
	git add w.* && git commit -q -m lock && expect 0 --workspace=w --rebuild --status --exit-code && on master &&
	add_origin && enter_clone other a && commit w "repository . pu\nbase master\nmerge a" &&
	expect 0 --workspace=w --rebuild && err_lacks "by hand" && git commit -q -a -m lock &&
	cd ../repo && git pull -q ../other master && expect 0 --workspace=w --rebuild &&
	expect 0 --rebuild --autocontinue next && is "$(cat file)" resolved
'

test_expect_success 'what only one folder has is not locked, and nothing goes to the source of the base' '
	topic t && workspace "repository app x" "base master --from=../repo" "pick $(git rev-parse t)" && build 0 && test -f app/t.txt &&
	(cd app && commit mine mine && expect 128 --push && expect 128 --undo) && mine=$(head_of app) &&
	echo "pick $mine" >>w && build 128 && err_has "only this folder has" &&
	sed -i.old "\$d" w && build 0 && err_has "git format-patch -1 --stdout" &&
	git -C app format-patch -1 --stdout "$mine" >p && echo "patch p" >>w && echo "pull ../repo t" >>w && build 0 &&
	test -f app/mine && err_lacks funny
'

test_expect_success 'another checkout fails the gate, and its commits are not left behind' '
	topic t && topic t more && workspace "app:" "  remotes: {up: ../repo, me: ./../repo/.git}" "  merges: [up master, me $(git rev-parse --short=10 t~1)]" &&
	build 0 && git -C app switch -q --detach HEAD~1 && expect 1 --workspace=w --status --exit-code && out_has "not checked out" &&
	(cd app && commit hotfix x) && build 128 && err_has "on no branch" && git -C app branch kept && build 0 && test -f app/t.txt
'

test_done
