#!/bin/sh
# --all, append-only branches, --onto and --graph.
. ./test-lib.sh

# top on middle on low on master; b conflicts with a, in middle.
stack() {
	topic a file from-a && topic b file from-b && topic c &&
		sheet top 'base middle' 'merge c' && sheet middle 'base low' 'merge b' && sheet low 'base master' 'merge a'
}

test_expect_success 'a stop in the middle moves nothing, and --continue builds the rest' '
	stack && git switch -q c &&
	expect 1 --rebuild --all && absent low && expect 0 --abort && absent low && on c &&
	expect 1 --rebuild --all && resolve && expect 0 --continue && out_has "Rebuilding top" && on c &&
	same top^ middle && same middle^ low &&
	git for-each-ref >../before && expect 0 --rebuild --all --autocontinue && git for-each-ref | cmp - ../before &&
	topic a && expect 1 --status --all --exit-code &&
	is "$(tr "\047" _ <../out)" "- low     (stale: 1 topic has changed)" "- middle  (stale: _low_ is stale)" "- top     (stale: _middle_ is stale)" &&
	git switch -q top && expect 0 --rebuild --all --autocontinue && on top && test -f a.txt && expect 0 --all --exit-code
'

test_expect_success 'the ids of a stopped run outlive a gc' '
	stack && sheet side "base master" "merge c" && sheet middle "base low" "merge b" "merge side" && expect 1 --rebuild --all &&
	git branch -D c && git reflog expire --expire=now --all && git gc -q --prune=now &&
	resolve && expect 0 --continue && git cat-file -e top:c.txt && is "$(git for-each-ref refs/reintegrate/stopped)" ""
'

test_expect_success '--all combines with the other options, and a name picks its family' '
	stack && sheet apart "base master" "merge c" && add_origin &&
	expect 1 --all --dry-run && expect 1 --all --rebuild --no-checkout && absent low &&
	expect 1 --all --rebuild --test="! test -e c.txt" apart && absent apart &&
	expect 2 --all --rebuild --no-checkout --on-failure=skip --test=true --push --format=json middle &&
	json_is "it.branches.map((b) => b.branch)" low,middle,top && absent apart && same origin/top top && same origin/low low
'

test_expect_success 'a cycle is refused with its path' '
	stack && sheet low "base master" "merge top~1" &&
	expect 128 --rebuild --all && err_has "low -> top -> middle -> low" && absent low && expect 0 --graph && out_has top
'

test_expect_success 'an append-only branch only ever grows, and only for news' '
	topic staging && topic dev && old=$(git rev-parse dev) && commit fix text &&
	sheet staging "merge master" && sheet dev "base dev" "merge staging" commit "  marker" &&
	expect 0 --rebuild --all && holds dev master && same dev~2 "$old" && built=$(git rev-parse dev) &&
	expect 0 --rebuild --all --fresh && same dev "$built" && expect 0 --status --all --exit-code &&
	sheet dev pause && expect 1 --rebuild dev && git reset -q --hard master &&
	expect 1 --continue && err_has append-only && same dev "$built"
'

test_expect_success 'after --fetch, an append-only branch catches up with the remote' '
	topic staging && sheet staging "merge master" && add_origin && commit fix text &&
	(enter_clone other staging && topic staging theirs && git push -q origin staging) &&
	expect 0 --fetch --rebuild --no-checkout --push staging && git cat-file -e origin/staging:theirs && holds staging master
'

test_expect_success '--apply --onto leaves the checkout alone' '
	conflicting_sheet && topic target && echo dirty >file &&
	expect 1 --apply --onto=target pu && lacks target a &&
	expect 0 --remove=b --apply --onto=target pu && holds target c && is "$(cat file)" dirty &&
	expect 128 --apply --onto=master pu && expect 128 --apply --onto=nowhere pu && expect 129 --onto=target
'

test_expect_success 'odd names stay labels in dot and Mermaid' '
	topic "a\"];x<b>&amp;" odd && expect 0 --create pu --add="a\"];x<b>&amp;" &&
	expect 0 --graph --format=dot && dot -Tsvg ../out >../graph.svg && grep -F "a&quot;];x&lt;b&gt;&amp;amp;" ../graph.svg &&
	is "$(grep -c "class=.node" ../graph.svg)" 3 &&
	expect 0 --graph --format=mermaid && out_has "a#34;#93;#59;x#60;b#62;" && out_has "pu (stale)"
'

test_expect_success 'a sheet with no base and no branch is told how to start' '
	sheet staging "merge master" && sheet dev "merge staging" && git branch dev && expect 128 -r --all &&
	err_has "git branch staging <commit>"
'

test_done
