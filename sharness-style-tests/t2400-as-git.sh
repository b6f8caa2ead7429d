#!/bin/sh
# Settings under which a build must still be what git's own commands give.
. ./test-lib.sh

test_expect_success 'a byte order mark and core.ignoreCase count in attributes' '
	echo "*.zzz text" >../rules && git config core.attributesFile "$WORK/rules" &&
	printf "\357\273\277*.sln -merge\n" >.gitattributes && git add .gitattributes && commit app.sln "$(lines)" && commit UP.SLN "$(lines)" &&
	topic a app.sln "$(lines 1 a)" && topic b app.sln "$(lines 12 b)" && topic c UP.SLN "$(lines 1 c)" && topic d UP.SLN "$(lines 12 d)" &&
	sheet pu "base master" "merge a" "merge b" "merge c" "merge d" &&
	expect 1 --dry-run --format=json pu && json_is "it.steps.flatMap((s) => s.conflicts)" app.sln &&
	git config core.ignoreCase true && git switch -q --detach c && ! git merge d && git merge --abort &&
	expect 1 --dry-run --format=json pu && json_is "it.steps.flatMap((s) => s.conflicts)" app.sln,UP.SLN &&
	expect 128 --create PU && err_has "only in case"
'

test_expect_success 'a replace ref or a graft changes the next build, unless it is turned off' '
	topic a && topic other && topic two one && topic two second && sheet pu "base master" "merge a" "pick two" &&
	built() { expect 0 --rebuild --no-checkout pu && is "$(git --no-replace-objects ls-tree --name-only pu | xargs)" "$1"; } &&
	built "a.txt file second" && git replace a other && built "file other.txt second" &&
	git config core.useReplaceRefs false && git rev-parse two master | xargs >.git/info/grafts && built "a.txt file one second"
'

test_expect_success 'messages are in i18n.commitEncoding, or say that they are not' '
	topic a && topic b && topic c && git config i18n.commitEncoding ISO-8859-1 &&
	make_patch p/one file new "From: Zoë <z@example.com>\nSubject: été\n\n" && echo one >p/series && git add p && git commit -q -m p &&
	sheet pu "base master" "merge a" "  café" "merge b -s recursive" "  thé" "merge c" "  日本" "series p" &&
	expect 0 --rebuild --linearize=flat pu && for branch in pu flat; do
		is "$(git log --first-parent --encoding=UTF-8 --format="%e|%an|%b%s" master..$branch | grep -v ^Merge)" \
			"|Zoë|été" "|Tester|日本" "ISO-8859-1|Tester|thé" "ISO-8859-1|Tester|café" || return
	done
'

test_expect_success 'tracked hooks are those of the build, whatever is checked out' '
	git config core.hooksPath hooks && git branch bare && topic a && git switch -q -c gate &&
	script hooks/commit-msg "{ echo; echo gated; } >>\"\$1\"" && git add hooks && git commit -q --no-verify -m hooks &&
	sheet pu "base master" "merge a" "merge gate" && bodies() { git log --first-parent --format=%b master..pu | xargs; } &&
	expect 0 --rebuild --no-checkout pu && is "$(bodies)" gated && built=$(git rev-parse pu) &&
	git switch -q bare && GIT_COMMITTER_DATE="1 Jan 2020 00:00" expect 0 --rebuild pu && same pu "$built" &&
	git switch -q bare && expect 0 --rebuild --fresh pu && is "$(bodies)" gated &&
	git switch -q bare && script hooks/prepare-commit-msg "{ echo; echo own; } >>\"\$1\"" &&
	expect 0 --rebuild --no-checkout pu && is "$(bodies)" "own gated own"
'

test_expect_success_from 254 'a hook from the configuration runs for each of its events' '
	topic a && sheet pu "base master" "merge a" && git config hook.gate.command false &&
	git config --add hook.gate.event pre-merge-commit && git config --add hook.gate.event pre-push &&
	expect 1 --rebuild --no-checkout pu && expect 0 --rebuild --no-verify pu
'

test_expect_success 'objects that fsck dislikes are carried over, as git does' '
	ln -s file .gitignore && git add .gitignore && git commit -q -m link && conflicting_sheet &&
	git branch odd "$(git cat-file commit c | sed "s/^author .*>/author <nobody>/" | git hash-object -w -t commit --literally --stdin)" &&
	sheet pu "base master" "merge a" "merge b" "pick odd" && expect 1 --rebuild pu && resolve && expect 0 --continue &&
	expect 0 --rebuild --fresh --autocontinue && is "$(cat file c.txt)" resolved c
'

test_expect_success 'a name may look like the output of git describe' '
	name=nightly-v1-1-g$(git rev-parse --short HEAD) && expect 0 --create "$name" master && on "$name"
'

test_expect_success 'no ref that we have left behind blocks a name' '
	topic a && sheet pu "base master" "merge a" && add_origin && expect 0 --rebuild --no-checkout --linearize=flat --push pu &&
	git branch -q -D flat && expect 0 --linearize=flat/v2 pu && old=$(git rev-parse refs/reintegrate/builds/pu) &&
	git branch -q -D pu && expect 128 --create pu/v2 && err_has "git reintegrate --delete pu" &&
	git update-ref -d refs/int/pu && git update-ref refs/reintegrate/stopped/pu master &&
	for ref in heads/pu int/pu reintegrate/builds/pu; do git -C ../origin.git update-ref -d refs/$ref || return; done &&
	sheet pu/v2 "base master" "merge a" pause && expect 1 --rebuild --push pu/v2 && expect 0 --continue &&
	same origin/pu/v2 pu/v2 && holds refs/reintegrate/kept "$old"
'

test_done
