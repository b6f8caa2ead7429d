#!/bin/sh
# Topics from requests and other repositories, with git alone.
. ./test-lib.sh

git config --global protocol.file.allow always

# request <number> <file> <content> [<folder of refs>]: opens it on ../origin.git, or pushes to it.
request() {
	topic "work$1" "$2" "$3" && git push -q -f ../origin.git "work$1:refs/${4-pull}/$1/head"
}

# Makes ../lab/fork.git, with the branch 'feature'.
fork() {
	topic feature && git init -q --bare ../lab/fork.git && git push -q ../lab/fork.git master feature && export FORK="$WORK/lab/fork.git"
}

test_expect_success 'pull, pr and a forge ref are fetched into our own refs, and then build offline' '
	add_origin && fork && request 7 seven 7 && request 8 eight 8 merge-requests && request 9 nine 9 && enter_clone job &&
	sheet pu "base master --from=$FORK" "pull $FORK feature" "pr 7" "pr 8" "merge refs/pull/9/head" &&
	expect 128 --rebuild pu && err_has "has not been fetched" && config=$(cat .git/config) &&
	expect 0 --fetch pu && is "$(cat .git/config)" "$config" && absent refs/pull/9/head &&
	rm -rf ../lab ../origin.git && git gc -q --prune=now && expect 0 --rebuild pu &&
	is "$(git ls-tree --name-only pu)" eight feature.txt file nine seven &&
	expect 0 --status --exit-code pu && out_has "lab/fork/feature" && out_has "pr/8"
'

test_expect_success 'each source is fetched once, and a prefix does not touch its topics' '
	add_origin && fork && git push -q "$FORK" feature:second feature:refs/pull/3/head && enter_clone job &&
	sheet pu "base master" "pull $FORK feature" "pull $FORK second" "pr 3 --from=$FORK" &&
	GIT_TRACE="$WORK/trace" expect 0 --fetch --rebuild --prefix=origin/ pu &&
	is "$(grep -c "built-in: git upload-pack.*fork" ../trace)" 1 && test -f feature.txt
'

test_expect_success 'a request has resolutions, fixups, pins and holds, also in another clone' '
	add_origin && request 1 file one && request 2 file two && enter_clone first && sheet pu "base origin/master" "pr 1" "pr 2" &&
	expect 1 --fetch --rebuild pu && err_has "conflicts with pr/1" && resolve && resolve fixed other && expect 0 --continue &&
	expect 0 --pin=pr/1 --push pu && cd ../repo && request 1 later 1 && request 2 file three && enter_clone second &&
	expect 2 --fetch --rebuild --autocontinue --on-failure=hold --fresh pu && err_has "held back" &&
	is "$(git ls-tree --name-only pu)" file other && is "$(cat file other)" resolved fixed &&
	expect 2 --unpin=pr/1 --rebuild --autocontinue --on-failure=hold pu && is "$(cat later other)" 1 fixed
'

test_expect_success 'requests are added, parked, graduated and pruned by name' '
	add_origin && request 1 one 1 && request 2 two 2 && sheet pu "base master" && git branch next && sheet next "merge master" &&
	expect 0 --fetch --add=pr/1 --add=pr/2 --rebuild pu && expect 0 --park=pr/1 --rebuild pu && ! test -e one &&
	expect 0 --add=pr/1 --rebuild --cat pu && out_has "pr 1" && test -e one &&
	expect 0 --graduate=pr/2 --onto=next pu && holds next work2 && expect 0 --cat next && out_is "merge master" "pr 2" &&
	git switch -q master && git cherry-pick work1 && expect 0 --prune pu && expect 0 --cat pu && out_is "base master" "pr 2"
'

test_expect_success 'a source that cannot be reached fails the run, or is held' '
	fork && topic a && sheet pu "base master" "pull $FORK feature" "merge a" && expect 0 --fetch --rebuild pu &&
	built=$(git rev-parse pu) && mv ../lab ../away && topic a more && expect 128 --fetch --rebuild pu && same pu "$built" &&
	expect 2 --fetch --rebuild --on-failure=skip pu && err_has "could not be fetched" && holds pu feature && holds pu a &&
	expect 0 --rebuild pu && err_has "the last fetch of" &&
	mv ../away ../lab && git -C "$FORK" branch -q -D feature && expect 128 --fetch --rebuild pu && err_has "did not have it" &&
	sheet pu "base master --from=$WORK/none" "merge a" && expect 128 --fetch --rebuild --on-failure=hold pu
'

test_expect_success 'a shallow clone is deepened to the fork points, and no further than need be' '
	for i in $(seq 80); do git commit -q --allow-empty -m "old $i" || exit; done &&
	commit file "$(lines)" && add_origin && request 1 file "$(lines 1 a)" && topic b && commit file "$(lines 12 z)" &&
	git push -q origin master b && git clone -q --depth=1 --no-single-branch "file://$WORK/origin.git" ../job && cd ../job &&
	sheet pu "base origin/master" "pr 1" "merge origin/b" && expect 0 --fetch --rebuild pu &&
	is "$(cat file)" "$(lines 1 a 12 z)" && is "$(git rev-parse --is-shallow-repository)" true
'

test_expect_success 'the URL in a sheet is no option, and gets only the protocols of a submodule' '
	add_origin && fork && sheet pu "base master" "pull --upload-pack=touch feature" && expect 128 --fetch --rebuild pu && err_has "cannot be a remote or a URL" &&
	sheet pu "base master" "pull \"ext::sh -c touch% ../ran\" feature" && expect 128 --fetch pu && ! test -e ../ran &&
	git config protocol.file.allow user && sheet pu "base master" "pull $FORK feature" &&
	expect 128 --fetch pu && err_has "not allowed" &&
	git remote add lab "$FORK" && sheet pu "base master" "pull lab feature" && expect 0 --fetch --rebuild pu
'

test_expect_success 'two sources cannot give one name, in a sheet or by graduating' '
	fork && git clone -q --bare "$FORK" ../other/lab/fork.git && git branch next &&
	sheet pu "base master" "pull $FORK feature" "pull $WORK/other/lab/fork.git feature" &&
	expect 128 --fetch --rebuild pu && err_has "two sources would give" &&
	sheet pu "base master" "pull $FORK feature" && sheet next "pull $WORK/other/lab/fork.git feature" &&
	expect 128 --fetch --graduate=lab/fork/feature --onto=next pu && expect 0 --cat next && out_has other/lab
'

test_expect_success 'forbid keeps out a request that another is built on' '
	add_origin && request 1 one 1 && git branch work2 work1 && request 2 two 2 && enter_clone job &&
	sheet pu "base master" "forbid refs/pull/1/head" "pr 2" && expect 1 --fetch --rebuild pu && err_has forbidden
'

test_expect_success 'an import does not put the prefix twice' '
	topic a && add_origin && printf "stage pu master\nmerge pu origin/a\n" >../rules &&
	expect 0 --import=../rules --prefix=origin/ --rebuild pu && holds pu a
'

test_expect_success 'bad lines are named' '
	for line in "pr seven" "pr 7 --label=x" "pr --lable=x" "pr --label" "pull origin" "pull origin a..b" "base master --form=x"; do
		sheet pu "$line" && expect 128 --rebuild pu && err_has "line 1" || exit
	done &&
	add_origin && sheet pu "base master" "pr --label=x" && expect 128 --fetch pu && err_has integration.forge &&
	sheet pu "base master" "pull orign master" && expect 128 --fetch pu && err_has "did you mean"
'

test_expect_success 'a short id is looked for in the branches of its source' '
	id=$(git rev-parse --short=10 HEAD) && commit later new && git init -q ../other && cd ../other &&
	git remote add up ../repo && sheet pu "base $id --from=up" && expect 0 --fetch --rebuild pu && is "$(files pu)" file
'

test_done
