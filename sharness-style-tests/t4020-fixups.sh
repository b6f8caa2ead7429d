#!/bin/sh
# A fixup goes with its resolution, and with its two topics.
. ./test-lib.sh

# Resolves the conflict of a and b in pu, and adds the file 'glue' at that stop.
stop_with_glue() { expect 1 -r pu && resolve && resolve glue glue && expect 0 --continue; }

# a and b merge cleanly, and b then needs a change because of a.
paired_sheet() {
	topic a && topic b && topic c && sheet pu 'base master' 'merge a' 'merge b' 'merge c' && expect 0 -r pu &&
		resolve adapted b.txt && expect 0 --record-fixup=b --with=a -r && git switch -q master
}

export FIXUP='fixup refs/reintegrate/fixups/pu/b --with=a'
land() { git switch -q master && git merge -q --no-ff --no-edit "$1"; }
b_is() { is "$(git show pu:b.txt)" "$1"; }

test_expect_success 'the fixup of a stop goes to another sheet, an include and --apply' '
	conflicting_sheet && stop_with_glue && expect 0 --cat && out_has "$FIXUP" &&
	git branch next master && sheet next "merge b" "merge a" && expect 0 -r --autocontinue next && same next:glue pu:glue &&
	expect 0 -s --exit-code next && expect 0 --fixups next && out_has "made on pu" &&
	sheet top "base master" "include pu" && expect 0 -r --autocontinue top && same "top^{tree}" "pu^{tree}" &&
	sheet bare "base master" "merge a" "merge b" && git switch -q -c other master &&
	expect 0 --apply --autocontinue bare && same other:glue pu:glue &&
	expect 1 -r bare && err_has "is applied next" && expect 0 --continue && same bare:glue pu:glue &&
	is "$(subjects master..bare | wc -l)" 2 && expect 0 -s --exit-code bare
'

test_expect_success 'it stays when a pattern is written out as lines' '
	topic t/a file from-a && topic t/b file from-b && topic t/c && sheet pu "base master" "merge t/*" && stop_with_glue &&
	resolve more more && expect 0 --record-fixup=t/c -r --autocontinue && tree=$(git rev-parse "pu^{tree}") &&
	printf "%s\n" "base master" "merge t/c" "merge t/b" "merge t/a" >../lines &&
	expect 0 --file=../lines -r --autocontinue && same "pu^{tree}" "$tree"
'

test_expect_success 'a fixup with a partner applies in either order, and not without it' '
	paired_sheet && b_is adapted &&
	sheet pu "base master" "merge b" "$FIXUP" "merge c" "merge a" && expect 0 -r pu && b_is adapted &&
	is "$(git show pu^:b.txt)" b && expect 0 -s --exit-code &&
	expect 0 --remove=a -r && out_has "it needs" && b_is b && expect 0 -s --exit-code &&
	expect 0 --fixups --format=json && json_is "it.fixups.map((f) => [f.topic, f.with, f.files, f.used])" b,a,b.txt,false &&
	expect 0 --add=a -r && b_is adapted &&
	git switch -q master && topic a c.txt clash && expect 2 -r --on-failure=skip pu && out_has "fixups/pu/b (left out" && b_is b
'

test_expect_success '--record-fixup --with takes a partner that is merged later, and no stranger' '
	topic a && topic b && topic x && sheet pu "base master" "merge b" "merge a" && expect 0 -r pu && resolve adapted a.txt &&
	expect 128 --record-fixup=b --with=x && err_has "does not hold" && expect 128 --record-fixup=b --with=b &&
	expect 129 --with=a && expect 0 --record-fixup=b --with=a -r && is "$(cat a.txt)" adapted
'

for FIRST in a b; do
	test_expect_success "pruning keeps it when $FIRST lands first, and when both have" '
		paired_sheet && land "$FIRST" && expect 0 -r pu && b_is adapted &&
		expect 0 --prune -r && b_is adapted && git branch -D "$FIRST" && expect 0 -r --fresh && b_is adapted &&
		expect 0 -s --exit-code && land "$(echo ab | tr -d "$FIRST")" &&
		expect 0 --prune -r pu && out_has "stays as" && b_is adapted && err_lacks warning
	'
done

test_expect_success 'a partner that landed by squash counts, after its branch is gone' '
	paired_sheet && git merge -q --squash a && git commit -q -m squash && commit a.txt later &&
	expect 0 --prune pu && git branch -D a && expect 0 -r pu && b_is adapted
'

test_expect_success 'pruning names a fixup with no partner that the base lacks' '
	topic a && topic b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu &&
	resolve adapted b.txt && expect 0 --record-fixup=b -r && land b &&
	expect 0 --prune -r pu && err_has "leaves the sheet with it" && err_has "is not used" &&
	expect 0 --drop-fixup=b -r && err_lacks warning
'

test_expect_success '--forget takes the fixup of that stop, and names the others' '
	conflicting_sheet && stop_with_glue && resolve more more && expect 0 --record-fixup=b -r --autocontinue &&
	expect 0 --forget=b && out_has "fixup made at that stop" && err_has "still applies" &&
	expect 1 -r --autocontinue && resolve right && expect 0 --continue && absent pu:glue && test -f more
'

drop() { expect 0 --drop-fixup=b pu; }
delete_ref() { git update-ref -d refs/reintegrate/fixups/pu/b; }
delete_on_remote() { git push -q origin :refs/reintegrate/fixups/pu/b; }
for HOW in drop delete_ref delete_on_remote; do
	test_expect_success "$HOW lasts across fetch and push, in every clone" '
		conflicting_sheet && add_origin && stop_with_glue && expect 0 --push &&
		(enter_clone two a b c && expect 0 --fetch -r --autocontinue pu && test -f glue) &&
		was=$(git rev-parse refs/reintegrate/fixups/pu/b) && "$HOW" &&
		expect 0 --fetch -r --autocontinue --push && absent pu:glue && holds refs/reintegrate/kept "$was" &&
		is "$(git ls-remote origin "refs/reintegrate/fixups/*")" "" &&
		cd ../two && expect 128 --push && expect 0 --fetch -r --autocontinue --push && absent pu:glue &&
		sheet next "base master" "merge a" "merge b" && expect 0 -r --autocontinue next && absent next:glue &&
		expect 0 --fixups pu && out_is "pu has no fixups."
	'
done

test_expect_success 'a ref that was deleted on the remote is not pushed again' '
	paired_sheet && add_origin && expect 0 --push pu && git -C ../origin.git update-ref -d refs/reintegrate/fixups/pu/b &&
	expect 128 --push pu && run_hints && b_is b
'

test_expect_success '--remove lasts too, and the old line brings the fixup back' '
	paired_sheet && add_origin && expect 0 --cat pu && cp ../out ../old && expect 0 --push pu &&
	expect 0 --remove=b --push pu && expect 0 --fetch pu && absent refs/reintegrate/fixups/pu/b &&
	expect 0 --file=../old -r --fresh --push pu && b_is adapted &&
	enter_clone two a b c && expect 0 --fetch -r --fresh pu && b_is adapted
'

test_expect_success 'a fixup whose line was deleted is named, and so is one below another topic' '
	conflicting_sheet && stop_with_glue && printf "%s\n" "base master" "merge a" "merge b" "merge c" >../lines &&
	expect 0 --file=../lines -r --autocontinue && absent pu:glue && err_has "is not used" && err_has "$FIXUP" &&
	echo "fixup refs/reintegrate/fixups/pu/b" >>../lines &&
	expect 0 --file=../lines -r --autocontinue && test -f glue && err_has "stands below"
'

test_expect_success 'dropping on one branch leaves the other, and an include says where to drop' '
	conflicting_sheet && stop_with_glue && sheet next "base master" "merge a" "merge b" && sheet top "base master" "include pu" &&
	expect 0 -r --autocontinue next && expect 0 --drop-fixup=b -r --autocontinue && absent next:glue &&
	expect 0 -r --autocontinue --fresh pu && test -f glue &&
	expect 128 --drop-fixup=c && err_has "has no fixup" &&
	expect 128 --drop-fixup=b top && run_hints && expect 0 -r --autocontinue top && absent top:glue
'

test_expect_success 'the conflict of a fixup is not blamed on the base' '
	paired_sheet && topic b b.txt changed && expect 1 -r pu && err_has "fixup refs/" && err_lacks "the base"
'

test_expect_success 'topics whose names are alike each keep their own fixups' '
	sheet pu "base master" "merge t/*" && number=0 &&
	for name in ui c++17 c++20 c+ Case case ui/v2; do
		git switch -q master && number=$((number + 1)) &&
		if test $name = ui/v2; then git branch -D t/ui; fi &&
		topic t/$name "own$number" && expect 0 -r pu && resolve x "fix$number" && expect 0 --record-fixup=t/$name || return
	done &&
	expect 0 --drop-fixup=t/ui --drop-fixup=t/c++17 --drop-fixup=t/Case -r && is "$(echo fix*)" "fix3 fix4 fix6 fix7" &&
	is "$(git for-each-ref --format="%(refname)" refs/reintegrate | tr "[:upper:]" "[:lower:]" | sort | uniq -d)" ""
'

test_expect_success 'two clones record fixups whose refs cannot stand side by side' '
	topic t/ui && sheet pu "base master" "merge t/*" && add_origin && expect 0 -r --push pu &&
	(
		enter_clone two && topic t/ui/v2 && expect 0 --fetch -r pu && resolve x theirs &&
		expect 0 --record-fixup=t/ui/v2 && git push -q origin "refs/reintegrate/fixup*:refs/reintegrate/fixup*"
	) &&
	resolve x ours && expect 0 --record-fixup=t/ui && expect 0 --fetch -r --push && test -f ours &&
	expect 0 --fixups --format=json && json_is "it.fixups.map((f) => [f.topic, f.files])" t/ui,ours,t/ui/v2,theirs
'

test_expect_success '--learn finds the partner, and ties the fixup to the resolution' '
	topic a file from-a && topic b file from-b && topic c && topic d && git switch -q -c pu &&
	for name in a c; do git merge -q --no-ff --no-edit $name || return; done &&
	! git merge b && resolve && resolve glue glue && git commit -q --no-edit &&
	git merge -q --no-commit d && resolve adapted c.txt && git commit -q --no-edit && tree=$(git rev-parse "pu^{tree}") &&
	expect 0 --generate pu master --learn && out_has "$FIXUP" && out_has "fixups/pu/d --with=c" &&
	expect 0 --learn && out_has "nothing new" &&
	sheet pu "base master" "merge d" "fixup refs/reintegrate/fixups/pu/d --with=c" "merge b" "$FIXUP" "merge c" "merge a" &&
	expect 0 -r --autocontinue && same "pu^{tree}" "$tree" &&
	sheet next "base master" "merge a" "merge b" && expect 0 -r --autocontinue next && test -f glue
'

test_expect_success 'the partner is the topic whose new name the fixup uses, not the one in the conflict' '
	commit lib "old_name" && topic rename lib new_name && topic a file from-a && topic b file from-b && topic b caller "old_name()" &&
	sheet pu "base master" "merge rename" "merge a" "merge b" &&
	expect 1 -r pu && resolve && resolve "new_name()" caller && expect 0 --continue && err_has "--with=rename" &&
	expect 0 --remove=a -r && is "$(cat caller)" "new_name()" &&
	expect 0 --remove=rename --add=a -r --autocontinue && is "$(cat file caller)" resolved "old_name()" &&
	sheet next "base master" "merge a" "merge b" && expect 0 -r --autocontinue next && is "$(cat caller)" "old_name()" &&
	topic bad lib clash && topic bad file clash && expect 2 --add=bad --add=rename -r --autocontinue --on-failure=skip &&
	is "$(cat caller)" "new_name()" && expect 0 --remove=bad -r --autocontinue && expect 0 -s --exit-code
'

test_expect_success 'a branch that follows takes the fixup of a new resolution, and is told when it goes' '
	conflicting_sheet && stop_with_glue && for name in next own; do sheet $name "base master" "merge a" "merge b" || return; done &&
	topic b file changed && expect 1 -r pu && resolve again && resolve anew glue && expect 0 --continue &&
	expect 0 -r --autocontinue next && is "$(cat glue)" anew &&
	expect 1 -r own && resolve other && expect 0 --continue && test -f glue &&
	git branch -f b master && topic b && expect 0 -r next && absent next:glue && err_has "came with a resolution" &&
	sheet next "base master" "merge a" "merge b" "$(grep -oE "pick [0-9a-f]{10}" ../err)" && expect 0 -r && test -f glue
'

test_expect_success 'the same hunks in another file do not bring the fixup of other topics' '
	commit twin base && conflicting_sheet && stop_with_glue && topic x twin from-a && topic y twin from-b &&
	sheet next "base master" "merge x" "merge y" && expect 0 -r --autocontinue next && absent next:glue && out_has "it needs"
'

test_expect_success 'an append-only branch takes a fixup once' '
	paired_sheet && git branch stable && sheet stable "include pu" && expect 0 -r stable && is "$(cat b.txt)" adapted &&
	commit b.txt b && for round in 1 2; do topic b more $round && expect 0 -r && is "$(cat b.txt)" b || return; done &&
	expect 0 -s --exit-code
'

test_expect_success 'a partner that has landed counts while its follow-up is left out' '
	paired_sheet && land a && commit file moved && topic a file clash && expect 2 -r --on-failure=skip pu && b_is adapted
'

test_done
