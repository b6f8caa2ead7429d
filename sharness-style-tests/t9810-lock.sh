#!/bin/sh
# A workspace's lock and resolutions, and --locked.
. "$(dirname "$0")/test-lib.sh"

locked() { code=$1 && shift && expect "$code" --workspace=w --rebuild --locked "$@"; }

test_expect_success 'another person on another day gets the same commits, and no byte changes' '
	make_patch ../ws/w.d/one.patch file patched && sed -i.old "s/^-base/-resolved/" ../ws/w.d/one.patch &&
	request 3 other x && stopped_workspace "pr 3" "patch w.d" &&
	(cd app && resolve && resolve glue glue && git commit -q -m "my own words" && expect 0 --continue) &&
	built=$(head_of app) && is "$(cat app/file app/glue)" patched glue && cp w.lock ../lock &&
	expect 0 --workspace=w --diff && out_has "from nothing" && copy_workspace new &&
	export GIT_AUTHOR_NAME=Other GIT_COMMITTER_NAME=Other GIT_COMMITTER_DATE="2000000000 +0900" &&
	export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=merge.log GIT_CONFIG_VALUE_0=true &&
	build 0 && is "$(head_of app)" "$built" && cmp w.lock ../lock && diff -r w.resolutions ../ws/w.resolutions &&
	request 2 file rerolled && request 3 other y && build 1 && cmp w.lock ../lock &&
	copy_workspace later && echo "# a comment" >>w && locked 0 && is "$(head_of app)" "$built" &&
	expect 0 --workspace=w --status --exit-code
'

test_expect_success '--locked fails, and says why: the file, a commit, or the tree' '
	stopped_workspace && (cd app && resolve && expect 0 --continue) && built=$(head_of app) &&
	copy_workspace file && echo "pr 3" >>w && locked 128 && err_has "has changed since the lock" && ! test -e app &&
	cd ../ws && echo other >"$(echo w.resolutions/app/*/result)" && locked 128 && err_has "comes out different" &&
	is "$(head_of app)" "$built" && rm -r w.resolutions/app && locked 128 && err_has "which is missing" &&
	build 1 && (cd app && resolve && expect 0 --continue) &&
	request 1 file rerolled && git -C ../repo reflog expire --expire=now --all && git -C ../repo gc -q --prune=now &&
	copy_workspace commit && locked 128 && err_has "of '\''repo/pr/1'\'' can no longer be had"
'

test_expect_success 'what was skipped, left out or held back is so again' '
	request 3 a a && stopped_workspace "pr 3" && (cd app && expect 0 --skip) && skipped=$(head_of app) &&
	copy_workspace one && locked 0 && is "$(head_of app)" "$skipped" &&
	request 3 file clash refs/pull/3/head && copy_workspace night && build 2 --on-failure=hold &&
	is "$(cd app && files HEAD)" "a file" && held=$(head_of app) &&
	copy_workspace two && locked 2 && is "$(head_of app)" "$held"
'

test_expect_success '--entry leaves the other locks alone, and a whole build drops what is gone' '
	workspace "repository a x" "base master --from=../repo" "repository b x" "base master --from=../repo" && build 0 &&
	old=$(head_of b) && (cd ../repo && commit news new) && build 0 --entry=a &&
	copy_workspace new && locked 0 && is "$(head_of b)" "$old" && test -f a/news &&
	sed -i.old 3,4d w && locked 128 && err_has "no longer has these" && build 0 && ! grep -q "$old" w.lock && test -d b
'

test_expect_success 'a damaged lock is refused, and stays' '
	workspace "repository a x" "base master --from=../repo" && locked 128 && err_has "there is no lock" && build 0 &&
	mv w.lock good && { echo "<<<<<<< ours" && cat good; } >w.lock && build 128 && err_has "conflict marker in line 1" &&
	head -n 9 good >w.lock && build 128 && err_has "is damaged" && is "$(cat w.lock)" "$(head -n 9 good)" &&
	sed "s/\"version\": 1/\"version\": 2/" good >w.lock && locked 128 && err_has "a newer git-reintegrate" &&
	sed "s/$/$(printf "\r")/" good >w.lock && cp w.lock crlf && build 0 && cmp w.lock crlf
'

test_expect_success 'no login is written' '
	git config --global "url.$WORK/.insteadOf" https://me:s3cret@forge.invalid/ && request 1 a a &&
	workspace "app:" "  remotes: {up: \"https://me:\$TOKEN@forge.invalid/repo\"}" "  merges: [up master, up refs/pull/1/head]" &&
	export TOKEN=s3cret && build 0 && test -f app/a &&
	! grep -r s3cret . ../out ../err && ! git -C app cat-file --batch-all-objects --batch | grep s3cret
'

test_expect_success 'a folder follows what a colleague has done to the resolutions' '
	stopped_workspace && (cd app && resolve && resolve glue glue && expect 0 --continue) &&
	copy_workspace colleague && build 0 && (cd app && expect 0 --forget=repo/pr/2) && build 1 &&
	(cd app && resolve better && expect 0 --continue) && is "$(cd app && files HEAD)" file &&
	cd ../ws && mkdir old && mv w.* old && cp -R ../colleague/w.* . && build 0 && err_has "are used no more" &&
	is "$(head_of app)" "$(head_of ../colleague/app)" && diff -r w.resolutions ../colleague/w.resolutions &&
	rm -r w.* && cp -R old/* . && locked 0 && is "$(cat app/file app/glue)" resolved glue &&
	build 0 && is "$(cat app/file app/glue)" resolved glue && cmp w.lock old/w.lock
'

test_expect_success 'a resolution outlasts a night on which its topic is left out' '
	stopped_workspace && (cd app && resolve && expect 0 --continue) &&
	git -C ../repo update-ref refs/kept refs/pull/2/head && git -C ../repo update-ref -d refs/pull/2/head &&
	copy_workspace night && build 2 --on-failure=skip &&
	git -C ../repo update-ref refs/pull/2/head refs/kept && copy_workspace next && build 0 && is "$(cat app/file)" resolved
'

test_expect_success 'a folder of resolutions can write nowhere else' '
	stopped_workspace && (cd app && resolve && resolve glue glue && expect 0 --continue) &&
	copy_workspace path && sed -i.old "s,\"path\": \"glue\",\"path\": \"../../glue\"," w.resolutions/app/fixup-*/fixup.json &&
	build 128 && err_has "is damaged" && ! test -e ../glue &&
	cd ../ws && copy_workspace file && ln -sf "$WORK/repo/file" w.resolutions/app/resolution-*/result &&
	build 128 && err_has "is not a plain file" &&
	cd ../ws && mkdir ../elsewhere && rm -r w.resolutions/app && ln -s ../../elsewhere w.resolutions/app &&
	build 128 && err_has "is not a plain folder" && is "$(ls ../elsewhere)" ""
'

test_expect_success 'a signed build keeps its lock while its tree is the same' '
	ssh-keygen -q -t ed25519 -N "" -f ../key && request 1 a a &&
	export GIT_CONFIG_COUNT=3 GIT_CONFIG_KEY_0=commit.gpgsign GIT_CONFIG_VALUE_0=true GIT_CONFIG_KEY_1=gpg.format &&
	export GIT_CONFIG_VALUE_1=ssh GIT_CONFIG_KEY_2=user.signingkey GIT_CONFIG_VALUE_2="$WORK/key" &&
	workspace "repository app x" "base master --from=../repo" "pr 1" && build 0 &&
	git -C app cat-file commit HEAD | grep -q gpgsig && copy_workspace new && export GIT_COMMITTER_NAME=Other &&
	build 0 && cmp w.lock ../ws/w.lock && test "$(head_of app)" != "$(head_of ../ws/app)" && locked 0 && err_lacks warning
'

test_expect_success 'a fixup goes on applying once its topics have landed and left the file, in every folder' '
	stopped_workspace && (cd app && resolve && resolve glue glue && expect 0 --continue) &&
	(cd ../repo && commit file one squash) && request 2 file rebased && sed -i.old "/pr 1/d" w &&
	copy_workspace night && build 0 && test -f app/glue && cd ../ws && build 0 && cmp w.lock ../night/w.lock &&
	git -C ../repo merge -q refs/pull/2/head && sed -i.old "/pr 2/d" w && build 0 && test -f app/glue && built=$(head_of app) &&
	copy_workspace later && expect 0 --workspace=w --rebuild --locked && is "$(head_of app)" "$built"
'

test_expect_success 'resolutions outlast a parked line and a renamed folder, and a fixup that leaves is named' '
	stopped_workspace && (cd app && resolve && resolve glue glue && expect 0 --continue) &&
	sed -i.old "s/^pr 2/. &/" w && build 0 && ! test -e app/glue &&
	sed -i.old -e "s/^\. //" -e "s/ app / renamed /" w && copy_workspace new && build 0 && test -f renamed/glue &&
	is "$(ls w.resolutions)" renamed && sed -i.old "/pr 1/d" w && build 0 && err_has "applies no more" &&
	echo "fixup 1234567" >>w && build 128 && err_has "a new folder would not have"
'

test_expect_success 'the lock stands in for the last build, and is not taken back without a fetch' '
	request 1 a one && topic b && workspace "repository app x" "base master --from=../repo" "pr 1" "pull ../repo b" && build 0 &&
	request 1 a two && copy_workspace colleague && build 0 && cd ../ws && cp ../colleague/w.lock . &&
	expect 128 --workspace=w --rebuild && err_has "has not fetched" &&
	(cd ../repo && squash b && git update-ref refs/old b && git branch -q -D b) && request 1 b.txt clash master~1 &&
	copy_workspace night && build 2 --on-failure=hold && is "$(cat app/a)" two && out_has "1 already in" &&
	cd ../ws && build 2 --on-failure=hold && cmp w.lock ../night/w.lock
'

test_expect_success 'two people who have resolved alike, each with a fixup, end with one lock' '
	stopped_workspace && mkdir ../other && cp w ../other && cd ../other && build 1 &&
	(cd app && resolve && resolve theirs theirs && expect 0 --continue) &&
	cd ../ws && (cd app && resolve && resolve ours ours && expect 0 --continue) &&
	cp -R ../other/w.resolutions . && build 0 && is "$(cd app && files HEAD)" "file ours theirs" &&
	cd ../other && rm -r w.* && cp -R ../ws/w.* . && build 0 && cmp w.lock ../ws/w.lock && diff -r w.resolutions ../ws/w.resolutions
'

test_expect_success 'a patch does the same in a folder that has its old blobs, and in one that does not' '
	commit file "$(lines)" && git switch -q -c work && commit file "$(lines 5 a 7 b)" && git switch -q master &&
	workspace "repository app x" "base master --from=../repo" "patch p" && git -C ../repo format-patch -1 --stdout work >p &&
	build 0 && (cd ../repo && commit file "$(lines 6 upstream)") && copy_workspace night && cp ../ws/p . &&
	build 1 && (cd app && resolve && expect 0 --continue) && cp -R w.* ../ws && cd ../ws &&
	build 0 && cmp w.lock ../night/w.lock && rm -rf app && locked 0 && is "$(git -C app rev-list --count HEAD)" 2
'

test_expect_success 'a folder that --locked has made can forget, and does not take a later lock back' '
	stopped_workspace && (cd app && resolve && expect 0 --continue) && copy_workspace new && locked 0 &&
	git init -q && echo app/ >.gitignore && is "$(git ls-files -o --exclude-standard | grep -c /result)" 1 &&
	(cd ../repo && commit news new) && cd ../ws && build 0 && mv w.lock later && cp ../new/w.lock . && locked 0 &&
	mv later w.lock && expect 128 --workspace=w --rebuild && err_has "gone back from" &&
	cd ../new && (cd app && expect 0 --forget=repo/pr/2) && build 1
'

test_expect_success 'a file that has changed during a stop is neither locked nor pushed by --continue' '
	request 3 c c && stopped_workspace && echo "pr 3" >>w &&
	(cd app && resolve && expect 1 --continue && ! test -e ../w.lock && run_hints) && is "$(cat app/file app/c)" resolved c
'

test_expect_success 'a topic can be held after a night without it' '
	request 1 a one && workspace "repository app x" "base master --from=../repo" "pr 1" && build 0 &&
	(cd ../repo && git update-ref refs/old refs/pull/1/head && commit b ours) && request 1 b theirs master~1 &&
	copy_workspace skips && build 2 --on-failure=skip && copy_workspace holds && build 2 --on-failure=hold && test -f app/a
'

test_expect_success 'the settings of a machine change no lock' '
	commit d/old old && request 1 d/new new && git mv d e && git commit -q -m move && make_patch ../ws/p file patched &&
	workspace "repository app x" "base master --from=../repo" "pr 1" "patch p" && build 2 --on-failure=skip &&
	copy_workspace windows && sed "s/$/$(printf "\r")/" ../ws/p >p &&
	export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=merge.directoryRenames GIT_CONFIG_VALUE_0=true &&
	build 2 --on-failure=skip && cmp w.lock ../ws/w.lock
'

test_expect_success 'going back to an older lock also takes back that a topic of a fixup has landed' '
	stopped_workspace && (cd app && resolve && resolve glue glue && expect 0 --continue) && mkdir old && cp -R w.* old &&
	(cd ../repo && commit file one squash) && build 0 && ! diff -r w.resolutions old/w.resolutions &&
	rm -r w.* && cp -R old/* . && locked 0 && expect 0 --workspace=w --rebuild --status --exit-code && cmp w.lock old/w.lock
'

test_done
