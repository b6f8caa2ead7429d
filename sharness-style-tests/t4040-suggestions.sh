#!/bin/sh
# A conflict that is nearly a known one is filled in, and still stops. And what becomes of the rest of an old stop.
. ./test-lib.sh

# resolved <a's changes> <b's changes> <the result's changes>
# shellcheck disable=SC2086 # lists of words
resolved() {
	commit file "$(lines)" && topic a file "$(lines $1)" && topic b file "$(lines $2)" &&
		sheet pu 'base master' 'merge a' 'merge b' && git config integration.autocontinue true &&
		expect 1 -r pu && resolve "$(lines $3)" && eval "${4-}" && expect 0 --continue && git switch -q master
}
reroll() { git branch -q -f "$1" master && name=$1 && shift && topic "$name" file "$(lines "$@")"; }
unmerged() { is "$(git diff --name-only --diff-filter=U)" "$1"; }

test_expect_success 'when a file gains a second conflict, the first is filled in' '
	resolved "2 a 11 a" "2 b" "2 ab 11 a" && reroll b 2 b 11 b && expect 1 -r pu && unmerged file &&
	err_has "file (1 of 2 conflicts filled in)" && err_has "from the resolution by Tester <tester@example.com> on pu" &&
	is "$(sed -n 2p file)" ab && is "$(grep -c "^<<<<<<< HEAD" file)" 1 &&
	resolve "$(lines 2 ab 11 ba)" && expect 0 --continue && expect 0 -r --fresh pu && is "$(cat file)" "$(lines 2 ab 11 ba)"
'

test_expect_success 'the resolution is carried over a word that has changed, and nothing goes on with it' '
	resolved "2 f(x,a)" "2 g(x)" "2 g(x,a) 9 glue" && old=$(git rev-parse pu) && reroll a 2 "f(x,c)" &&
	expect 1 -r --format=json pu && json_is "it.steps[1].suggested" file && err_has "file (filled in)" &&
	is "$(cat file)" "$(lines 2 "g(x,c)" 9 glue)" && unmerged file && is "$(git ls-files -u | wc -l | xargs)" 3 &&
	expect 1 --continue --autocontinue && err_has "still unmerged" && git reset -q && expect 1 --continue && unmerged file &&
	expect 0 --abort && err_lacks "saved as" && same pu "$old" && on master
'

test_expect_success 'the commands at the stop show the old resolution, and bring the plain conflict back' '
	resolved "2 f(x,a)" "2 g(x)" "2 g(x,a)" && reroll a 2 "f(x,c)" && mkdir sub && cd sub && expect 1 -r pu &&
	sed -n "s/^hint: .*:  *git /git /p" "$WORK/err" | grep -v -e --skip -e --abort | sh -e >"$WORK/out" &&
	out_has "+g(x,a)" && grep -q "^<<<<<<<" ../file && grep -qF "f(x,c)" ../file
'

test_expect_success 'a suggestion that is accepted is the new resolution, and has no fixup' '
	resolved "2 f(x,a)" "2 g(x)" "2 g(x,a)" && reroll a 2 "f(x,c)" && expect 1 -r pu && git add file &&
	expect 0 --continue --format=json && json_is "it.steps[1].suggested" undefined && expect 0 --fixups pu && out_has "no fixups" &&
	expect 0 -r --fresh pu && is "$(cat file)" "$(lines 2 "g(x,c)")"
'

test_expect_success 'a nightly leaves the topic out, and says that a suggestion is waiting' '
	resolved "2 f(x,a)" "2 g(x)" "2 g(x,a)" && reroll a 2 "f(x,c)" &&
	expect 1 -n pu && out_has "a suggestion is waiting" && expect 1 -r --no-checkout pu && err_has "a suggestion is waiting" &&
	for format in text markdown; do
		expect 2 -r --on-failure=skip --format=$format pu && out_has "a suggestion is waiting" || return
	done &&
	expect 2 -r --on-failure=skip --format=json pu && json_is "it.steps[1].suggested" file && same "pu^{tree}" "a^{tree}" && on pu
'

test_expect_success 'rerere does not learn a suggestion, and no style or line end is in its way' '
	git config rerere.enabled true && git config rerere.autoupdate true && commit .gitattributes "file text eol=crlf" &&
	resolved "2 f(x,a)" "2 g(x)" "2 g(x,a)" && git config merge.conflictStyle diff3 && reroll a 2 "f(x,c)" &&
	expect 1 -r pu && is "$(sed -n 2p file)" "$(printf "g(x,c)\r")" && git rerere && unmerged file && expect 0 --abort &&
	expect 1 -r pu && unmerged file
'

test_expect_success 'nothing is suggested for another conflict in the same place, nor from what was forgotten' '
	resolved "2 f(x,a)" "2 g(x)" "2 g(x,a)" && reroll a 2 other && expect 1 -r pu && err_lacks "filled in" && expect 0 --abort &&
	reroll a 2 "f(x,a)" && expect 0 --forget=b pu && reroll a 2 "f(x,c)" && expect 1 -r pu && err_lacks "filled in"
'

test_expect_success 'an edit elsewhere in the file is named when its conflict goes away' '
	resolved "2 a" "2 b" "2 ab 11 glue" && reroll b 6 b && expect 0 -r pu && err_has "an edit that was made elsewhere" &&
	line=$(sed -n "s/.*add .\(pick [0-9a-f]*\).*/\1/p" "$WORK/err") && git gc -q --prune=now &&
	sheet pu "base master" "merge a" "merge b" "$line" && expect 0 -r pu && is "$(cat file)" "$(lines 2 a 6 b 11 glue)"
'

test_expect_success 'also if it is resolved anew, if its topic was left out meanwhile, and at a rewind' '
	resolved "2 a" "2 b" "2 ab 11 glue" && old=$(git rev-parse b) && git branch next && sheet next "merge a" "merge b" && expect 0 -r next &&
	topic c && expect 0 --add=c -r next && reroll b 2 c && expect 1 -r pu && resolve "$(lines 2 ac)" && expect 0 --continue && err_has "an edit that was made elsewhere" &&
	git branch -f b "$old" && expect 0 -r pu && reroll b 2 d && expect 2 -r --on-failure=skip pu &&
	git branch -f b "$old" && topic b file "$(lines 6 b)" && expect 0 -r pu && err_has "an edit that was made elsewhere" &&
	expect 0 --rewind next && err_has "an edit that was made elsewhere"
'

test_expect_success 'it is not named if the topic has taken it, or if there was none' '
	resolved "2 a" "2 b" "2 ab 11 glue" && reroll b 6 b 11 glue && expect 0 -r pu && err_lacks warning &&
	reroll b 2 c && expect 1 -r pu && resolve "$(lines 2 ac)" && expect 0 --continue && reroll b 6 b && expect 0 -r pu && err_lacks warning
'

test_expect_success 'resolving a conflict anew replaces the fixup of the old stop, which stays with its resolution' '
	resolved "2 a" "2 b" "2 ab" "resolve old glue" && old=$(git rev-parse b) && reroll b 2 c &&
	expect 1 -r pu && err_has "replaces the fixup" && resolve "$(lines 2 ac)" && expect 0 --continue && err_has "no longer applies" &&
	is "$(files pu)" file && expect 0 -s --exit-code pu && expect 0 --cat pu && out_lacks fixup &&
	expect 0 -r --fresh pu && is "$(files pu)" file && err_lacks warning &&
	git branch -f b "$old" && expect 0 -r pu && is "$(files pu)" "file glue"
'

test_expect_success 'each form of a conflict gets the fixup of its own resolution, also on another branch and in the other order' '
	resolved "2 a" "2 b" "2 ab" "resolve old glue" && old=$(git rev-parse b) && git branch next && sheet next "merge master" &&
	expect 0 --graduate=a --graduate=b --onto=next pu && topic b file "$(lines 2 c)" &&
	sheet pu "base master" "merge b" "fixup refs/reintegrate/fixups/pu/b --with=a" "merge a" &&
	expect 1 -r pu && err_has "replaces the fixup" && resolve "$(lines 2 ac)" && resolve new paste && expect 0 --continue &&
	is "$(files pu)" "file paste" && expect 0 --rewind next && is "$(files next)" "file paste" && err_has "another resolution" &&
	git branch -f b "$old" && expect 0 -r pu && is "$(files pu)" "file glue" && err_has "another resolution" && expect 0 -s --exit-code pu
'

test_expect_success 'a fixup is not replaced while its partner is out, nor by a later stop of a branch that has it' '
	resolved "2 a" "2 b 11 b" "2 ab 11 b" "resolve old glue" && topic c file "$(lines 11 c)" && git branch next && sheet next "merge master" &&
	expect 0 --graduate=a --graduate=b --onto=next pu &&
	sheet pu "base master" ". merge a" "merge c" "merge b" "fixup refs/reintegrate/fixups/pu/b --with=a" &&
	expect 1 -r pu && err_lacks "replaces the fixup" && expect 0 --abort &&
	topic b file "$(lines 2 c 11 b)" && expect 1 -r next && err_lacks "replaces the fixup"
'

test_expect_success 'the fixup of a resolution that was forgotten, or that lost a clash, does not go in' '
	resolved "2 a" "2 b" "2 ab" "resolve old glue" && git branch next && sheet next "merge master" &&
	expect 0 --graduate=a --graduate=b --onto=next pu && expect 0 --forget=b pu && add_origin && expect 0 --push pu &&
	home=$PWD && enter_clone other a b && expect 1 --fetch -r pu && resolve "$(lines 2 ba)" && resolve theirs theirs &&
	expect 0 --continue && expect 0 --push pu && cd "$home" &&
	expect 1 -r pu && resolve "$(lines 2 ab)" && resolve ours ours && expect 0 --continue &&
	expect 1 --fetch -r pu && resolve "$(lines 2 ab)" && expect 0 --continue && is "$(files pu)" "file ours" &&
	expect 0 --rewind next && is "$(files next)" "file ours"
'

test_expect_success 'the stop gives the command that keeps it, and an abort replaces nothing' '
	resolved "2 a" "2 b" "2 ab" "resolve old glue" && reroll b 2 c && expect 1 -r pu && expect 0 --abort &&
	expect 0 --cat pu && out_has fixup && expect 1 -r pu && grep "git diff-tree" "$WORK/err" | sed "s/^hint://" | sh -e &&
	resolve "$(lines 2 ac)" && expect 0 --continue && err_lacks warning && expect 0 -r --fresh pu && is "$(cat glue)" old
'

test_expect_success 'the fixup stays while its conflict is there, though the file has gained another' '
	resolved "2 a 11 a" "2 b" "2 ab 11 a" "resolve old glue" && reroll b 2 b 11 b && expect 1 -r pu && err_lacks "replaces the fixup" &&
	resolve "$(lines 2 ab 11 ba)" && expect 0 --continue && is "$(cat glue)" old
'

test_expect_success 'an edit is named when its topic has landed and is pruned, but not when it is removed' '
	resolved "2 a" "2 b" "2 ab 11 glue" && expect 0 --remove=b -r pu && err_lacks warning && expect 0 --add=b -r pu &&
	git switch -q master && git merge -q b && reroll a 2 ab && expect 0 --prune -r pu && err_has "an edit that was made elsewhere" && err_lacks below
'

test_expect_success 'an edit is named though no build has had it' '
	commit file "$(lines)" && topic a file "$(lines 2 a)" && topic b file "$(lines 2 b)" && sheet pu "base master" "merge a" "merge b" pause &&
	expect 1 -r pu && resolve "$(lines 2 ab 11 glue)" && expect 1 --continue && expect 0 --abort &&
	reroll b 6 b && sheet pu "base master" "merge a" "merge b" && expect 0 -r pu && err_has "an edit that was made elsewhere"
'

test_expect_success 'a mode that was set at the stop is such an edit' '
	resolved "2 a" "2 b" "2 ab" "chmod +x file && git add file" && reroll b 6 b && expect 0 -r pu && err_has "an edit that was made elsewhere"
'

test_expect_success 'a replaced fixup stays out of next in later builds' '
	resolved "2 a" "2 b" "2 ab" "resolve old glue" && git branch next && sheet next "merge master" && expect 0 --graduate=a --onto=next pu &&
	topic b file "$(lines 2 c)" && expect 1 --graduate=b --onto=next pu && resolve "$(lines 2 ac)" && resolve new paste && expect 0 --continue &&
	expect 0 -s --exit-code next && expect 0 -r next && expect 0 -r next && is "$(files next)" "file paste"
'

test_expect_success 'and out of pu once its topics have landed; the hint drops it also under an include' '
	resolved "2 a" "2 b" "2 ab" "resolve old glue" && topic b file "$(lines 2 c)" && sheet common "merge a" "merge b" && sheet qa "base master" "include common" &&
	expect 1 -r qa && resolve "$(lines 2 ac)" && resolve new paste && expect 0 --continue && expect 0 -r pu &&
	topic b file "$(lines 2 d)" && expect 1 -r pu && expect 0 --abort && git branch -f b b~ &&
	expect 0 --graduate=a --graduate=b --onto=master pu && expect 0 -r pu && same "pu^{tree}" "master^{tree}" &&
	expect 0 --prune -r pu && same pu master && git switch -q master && git reset -q --hard a~ &&
	topic b file "$(lines 2 e)" && sheet rival "base master" "include common" && expect 1 -r rival && resolve "$(lines 2 ae)" && expect 0 --continue &&
	expect 0 -r qa && err_has "another resolution" && run_hints && expect 0 -r qa && err_lacks warning
'

test_expect_success 'resolving anew replaces the fixup though the file was renamed' '
	resolved "2 a" "2 b" "2 ab" "resolve old glue" && git mv file moved && git commit -q -m move && expect 0 -r pu && topic b file "$(lines 2 c)" &&
	expect 1 -r pu && err_has "replaces the fixup" && resolve "$(lines 2 ac)" moved && expect 0 --continue && is "$(files pu)" moved
'

test_expect_success 'an edit just beside the hunk is named too, and keeps its author' '
	resolved "2 a" "2 b" "2 ab 3 glue" && reroll b 9 b && git config user.name Other && expect 0 -r pu &&
	sheet pu "base master" "merge a" "merge b" "$(sed -n "s/.*add .\(pick [0-9a-f]*\).*/\1/p" "$WORK/err")" &&
	git branch -f a master && topic a && expect 1 -r pu && resolve "$(lines 3 glue 9 b)" && expect 0 --continue &&
	expect 0 --why=file:3 pu && out_has "by Tester"
'

test_expect_success "another conflict in the file, at the partner's own step, replaces no fixup" '
	resolved "2 a 11 a" "2 b" "2 ab 11 a" "resolve old glue" && commit file "$(lines 11 m)" &&
	expect 1 -r pu && err_lacks "replaces the fixup" && resolve "$(lines 2 a 11 am)" && expect 0 --continue && is "$(files pu)" "file glue" &&
	git branch plain master && expect 0 --graduate=a --onto=plain pu && is "$(files plain)" file &&
	git switch -q -C b a && commit file "$(lines 2 ab 11 a)" && expect 0 -r pu && is "$(files pu)" "file glue"
'

test_expect_success 'a fixup that waits in next stays out once pu has replaced it' '
	resolved "2 a" "2 b" "2 ab" "resolve old glue" && git branch next && sheet next "merge master" && expect 0 --graduate=b --onto=next pu &&
	topic b file "$(lines 2 c)" && expect 1 -r pu && resolve "$(lines 2 ac)" && resolve new paste && expect 0 --continue &&
	git switch -q -C a b && commit file "$(lines 2 ac)" && expect 0 --graduate=a --onto=next pu && is "$(files next)" "file paste"
'

test_expect_success 'a fixup that adds a file at a conflict over a deletion is no move' '
	commit file "$(lines)" && git switch -q -c a && git rm -q file && git commit -q -m gone && git switch -q master && topic b file "$(lines 2 b)" &&
	sheet pu "base master" "merge a" "merge b" && expect 1 -r pu && git rm -q file && resolve ported glue && expect 0 --continue &&
	git branch -f b a && topic b && expect 0 -r pu && is "$(files pu)" "b.txt glue"
'

test_done
