#!/bin/sh
# Servers as they come, and the user's settings for fetching and pushing.
. ./test-lib.sh

built() { topic a && add_origin && sheet pu 'base master' 'merge a' && expect 0 --rebuild pu; }
has_build() { is "$(git -C "../$1.git" rev-parse "${2-pu}" refs/reintegrate/builds/pu)" "$(git rev-parse pu refs/reintegrate/builds/pu)"; }

test_expect_success 'with no atomic push the branch goes last, and a lost race sends nothing' '
	built && git -C ../origin.git config receive.advertiseAtomic false &&
	script ../origin.git/hooks/update "echo \$1 >>\"$WORK/order\"" && expect 0 --push && has_build origin &&
	err_has "no atomic push" && err_lacks fatal && is "$(tail -n 1 ../order)" refs/heads/pu &&
	git -C ../origin.git branch -f pu master && : >../order && topic a a.txt more &&
	expect 128 --rebuild --push && err_has "nothing was sent" && is "$(cat ../order)" ""
'

test_expect_success 'a server that refuses our refs is explained, with what it took' '
	built && for pattern in refs "!refs/heads"; do git -C ../origin.git config --add transfer.hideRefs "$pattern" || return; done &&
	expect 128 --push && err_lacks "nothing was sent" && err_has "it took refs/heads/pu" && err_has "refs/int/* and refs/reintegrate/*" &&
	same origin/pu pu && absent refs/reintegrate/remotes/origin/int/pu
'

test_expect_success 'each push URL is named with what it took, and a mirror that fell behind catches up' '
	built && git init -q --bare ../mirror.git &&
	for url in origin mirror; do git config --add remote.origin.pushurl ../$url.git || return; done &&
	expect 0 --push && out_has "../mirror.git took refs/heads/pu" && out_has "../origin.git took refs/int/pu" &&
	script ../mirror.git/hooks/pre-receive "echo closed; exit 1" && topic a a.txt more && expect 128 --rebuild --push &&
	err_has "../origin.git took refs/heads/pu" && err_lacks "mirror.git took" && err_has "remote: closed" && err_lacks "nothing was sent" &&
	rm ../mirror.git/hooks/pre-receive && topic a a.txt again && expect 0 --rebuild --push && has_build origin && has_build mirror &&
	topic foreign && git -C ../mirror.git fetch -q ../repo +foreign:pu && topic a a.txt last && expect 128 --rebuild --push &&
	is "$(git -C ../mirror.git rev-parse pu)" "$(git rev-parse foreign)" && run_hints && expect 0 --push && has_build mirror
'

test_expect_success 'an undo that the remote took in part is finished by a push' '
	built && git -C ../origin.git config receive.advertiseAtomic false && good=$(git rev-parse pu) &&
	topic a a.txt bad && expect 0 --rebuild --push && script ../origin.git/hooks/update "test \$1 != refs/heads/pu" &&
	expect 128 --undo --push && err_lacks "nothing has changed" && same pu "$good" &&
	rm ../origin.git/hooks/update && expect 0 --push && has_build origin
'

test_expect_success 'push refspecs, tags and push options are honoured' '
	built && git config remote.origin.push "refs/heads/*:refs/heads/team/*" && git config push.followTags true && git tag -a -m v1 v1 a &&
	git config push.pushOption skip-ci && git -C ../origin.git config receive.advertisePushOptions true &&
	script ../origin.git/hooks/pre-receive "echo \$GIT_PUSH_OPTION_0" &&
	expect 0 --push && has_build origin team/pu && out_has refs/tags/v1 && err_has "remote: skip-ci" &&
	topic a a.txt more && expect 0 --fetch --rebuild --push --status --exit-code && has_build origin team/pu && absent origin/pu
'

test_expect_success 'a commit of a submodule is never published before the submodule is' '
	git config --global protocol.file.allow always && git clone -q --bare . ../sub.git && git submodule -q add "$WORK/sub.git" sub &&
	git commit -q -m sub && add_origin && git switch -q -c a && (cd sub && commit file unpushed) && git commit -q -a -m bump &&
	sheet pu "base master" "merge a" && git config push.recurseSubmodules check && expect 128 --rebuild --push pu && absent origin/pu &&
	git config push.recurseSubmodules on-demand && expect 0 --push && has_build origin &&
	is "$(git -C ../sub.git rev-parse master)" "$(git rev-parse pu:sub)"
'

test_expect_success 'a push in stages sends the submodules too' '
	git config --global protocol.file.allow always && git clone -q --bare . ../sub.git && git submodule -q add "$WORK/sub.git" sub &&
	git commit -q -m sub && add_origin && git switch -q -c a && (cd sub && commit file unpushed) && git commit -q -a -m bump &&
	git -C ../origin.git config receive.advertiseAtomic false && git config push.recurseSubmodules on-demand &&
	sheet pu "base master" "merge a" && expect 0 --rebuild --push pu && has_build origin &&
	is "$(git -C ../sub.git rev-parse master)" "$(git rev-parse pu:sub)"
'

test_expect_success 'every fetch refspec is followed, except into local branches' '
	topic a && add_origin && git push -q origin a:refs/changes/1 && git clone -q --mirror ../origin.git ../mirror.git &&
	git config --add remote.origin.fetch "+refs/changes/*:refs/changes/*" && git config fetch.pruneTags true && git tag mine &&
	sheet pu "base master" "merge refs/changes/1" && topic a a.txt new && git push -q ../origin.git a a:refs/changes/1 &&
	expect 0 --fetch --rebuild pu && same pu^2 a && same mine master && is "$(cat ../err)" "" &&
	cd ../mirror.git && sheet pu "base master" "merge refs/changes/1" && git config fetch.prune true &&
	expect 0 --fetch --rebuild pu && is "$(git show pu:a.txt a:a.txt)" new a && err_has "moves no local branch"
'

test_expect_success 'what the transport prints is shown while it waits' '
	add_origin && git config remote.origin.uploadpack "$WORK/server" &&
	script ../server "printf \"enter the code \\033[1mABCD\" >&2" \
		"for _ in \$(seq 200); do grep -q ABCD \"$WORK/err\" && exec git upload-pack \"\$@\"; sleep 0.1; done" &&
	expect 0 --fetch --quiet && err_has "enter the code \\x1b[1mABCD"
'

test_expect_success '9,000 fixups are pushed at once' '
	built && topic fix && long=$(printf "%0200d" 0) &&
	seq 9000 | sed "s,.*,$(git rev-parse fix) refs/reintegrate/fixups/pu/$long-&," >>.git/packed-refs &&
	script ../origin.git/hooks/pre-receive "grep -c refs/reintegrate/fixups/ >\"$WORK/count\"; exit 1" &&
	expect 128 --push >/dev/null && is "$(cat ../count)" 9000
'

test_expect_success 'more changed fixups than a command line holds go in stages' '
	built && topic fix && long=$(printf "%0200d" 0) &&
	record() { seq 400 | sed "s,.*,update refs/reintegrate/fixups/pu/$long-& $(git rev-parse fix)," | git update-ref --stdin; } &&
	record && expect 0 --push >/dev/null && topic fix fix.txt again && record &&
	script ../origin.git/hooks/pre-receive "grep -c refs/int/ >>\"$WORK/pushes\"; :" && expect 0 --push >/dev/null &&
	test "$(wc -l <../pushes)" -gt 1 &&
	is "$(git -C ../origin.git for-each-ref --format="%(objectname)" refs/reintegrate/fixups | uniq -c | xargs)" "400 $(git rev-parse fix)"
'

test_done
