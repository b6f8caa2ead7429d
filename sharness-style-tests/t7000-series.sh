#!/bin/sh
# series: quilt series as steps.
. ./test-lib.sh

# commit_series <line>...: commits patches/ with this series, and stores a sheet for it.
commit_series() {
	printf '%s\n' "$@" >patches/series && git add -A && git commit -q -m patches && sheet pu 'base master' 'series patches'
}

# The second of three patches no longer applies to the base.
stale_series() {
	commit file "$(lines)" && commit other text &&
		make_patch patches/one other one && make_patch patches/two file "$(lines 2 two 11 fine)" 'From: Two <two@example.com>\nSubject: Second\n\n' &&
		git switch -q -c x && commit new text && git diff master >patches/three && git switch -q master &&
		commit file "$(lines 2 moved)" && commit_series one two three
}

test_expect_success 'a series gives the tree that quilt gives' '
	commit file "$(lines)" && commit old/name "$(lines 1 other)" && commit doomed text && commit back new && commit fuzzy "$(lines)" &&
	make_patch patches/sub/offset.patch file "$(lines 9 nine)" && make_patch patches/fuzz fuzzy "$(lines 6 six)" &&
	printf "%s\n" "--- back" "+++ back" "@@ -1 +1 @@" -old +new >patches/reverse &&
	printf "%s\n" "--- x/y/doomed" "+++ /dev/null" "@@ -1 +0,0 @@" -text "--- /dev/null" "+++ x/y/made" "@@ -0,0 +1 @@" +text >patches/deep &&
	git mv old/name renamed && chmod +x renamed && git add renamed && git diff --cached -M >patches/git && git reset -q --hard &&
	: >patches/empty && commit file "top\n$(lines)" && commit fuzzy "$(lines 3 three)" &&
	commit_series "# comment" "" "sub/offset.patch # why" "reverse -p0 -R" "deep -p2" empty git fuzz &&
	expect 0 --rebuild pu && out_has "fuzz (applied with fuzz)" && same "pu^{tree}" "$(quilt_tree master patches)" &&
	is "$(subjects master..pu)" sub/offset.patch reverse deep git fuzz
'

test_expect_success 'patches can live on another branch, be binary, and carry their author' '
	git switch -q -c work && printf "\000\001" >blob && git add blob &&
	git commit -q --author="Zoë <z@example.com>" --date="1000000000 +0530" -m "Add a blob" -m Body &&
	git switch -q --orphan queue && git format-patch -q -o q master..work && (cd q && echo 0*) >series && mv series q &&
	git add q && git commit -q -m queue && git switch -q master && sheet pu "base master" "series queue:q/" &&
	expect 0 --rebuild pu && same "pu^{tree}" "work^{tree}" &&
	is "$(git log -1 --date=raw --format="%an %ad %B" pu)" "Zoë 1000000000 +0530 Add a blob" "" Body &&
	expect 0 --rebuild --format=json && json_is "[it.outcome, it.steps[1].outcome]" unchanged,reused &&
	expect 0 --status --exit-code && out_has "series queue:q" && out_has "0001-Add-a-blob.patch" &&
	git switch -q master && git merge -q work && expect 0 --rebuild pu && out_has "already contained" && same pu master
'

test_expect_success 'rejected hunks are a stop, and the resolution is remembered' '
	stale_series && expect 1 --rebuild pu && err_has "[3/4] patch two" && err_has file.rej && grep "^+two" file.rej &&
	expect 1 --continue && git reset -q --hard && expect 1 --continue &&
	resolve "$(lines 2 both 11 fine)" && git add -A && expect 0 --continue && on pu && ! test -e file.rej &&
	is "$(git log -1 --format="%an %s" pu^)" "Two Second" && is "$(git ls-files "*.rej")" "" && tree=$(git rev-parse "pu^{tree}") &&
	expect 0 --rebuild --autocontinue --fresh && same "pu^{tree}" "$tree" &&
	git switch -q master && commit file "$(lines 2 moved 6 later)" &&
	expect 0 --rebuild --autocontinue pu && is "$(cat file)" "$(lines 2 both 6 later 11 fine)"
'

test_expect_success '--skip, --abort and --on-failure work patch by patch' '
	stale_series && expect 1 --rebuild pu && expect 0 --abort && is "$(git status --porcelain)" "" && on master &&
	expect 1 --rebuild pu && expect 0 --skip && is "$(subjects master..pu)" one three && ! test -e file.rej &&
	expect 2 --rebuild --on-failure=skip && is "$(subjects master..pu)" one three &&
	expect 1 --status --exit-code && out_has "patch two: left out: it conflicts with master" &&
	expect 2 --rebuild --on-failure=skip --test="! test -e new" && is "$(subjects master..pu)" one
'

test_expect_success 'a conflict has three-way markers where the old file can be found' '
	topic a file from-a && make_patch patches/plain file patched && commit_series plain &&
	sheet pu "base master" "merge a" "series patches" &&
	expect 1 --rebuild pu && grep "^<<<<<<<" file && err_has "conflicts with a" &&
	resolve && resolve adapted caller && expect 0 --continue && is "$(subjects -1)" plain &&
	rm -rf .git/rr-cache && expect 0 --rebuild --autocontinue --fresh && is "$(cat file caller)" resolved adapted &&
	git switch -q master && git diff master a -- file >patches/git && commit file moved && commit_series git &&
	expect 1 --rebuild pu && grep "^<<<<<<<" file
'

test_expect_success 'a missing patch, a bad line and a path that leaves the tree are errors' '
	mkdir patches && printf "%s\n" "--- /dev/null" "+++ b/../escape" "@@ -0,0 +1 @@" +x >patches/evil &&
	printf "%s\n" "--- /dev/null" "+++ b/.git/hooks/x" "@@ -0,0 +1 @@" +x >patches/hook && echo prose >patches/prose &&
	refused() { commit_series "# first" "$1" && expect 128 --rebuild pu && err_has "$2" && absent pu && on master; } &&
	refused gone "line 2: the patch" && refused ../../outside "leaves the tree" && refused /etc/passwd "leaves the tree" &&
	refused "evil --force" "unknown option" && refused evil "invalid path" && refused hook "invalid path" && refused prose "cannot use" &&
	! test -e ../escape && sheet pu "series ../up" && expect 128 --rebuild pu && err_has "leaves the tree" &&
	sheet pu "base master" "series nowhere" && expect 128 --rebuild pu
'

test_expect_success 'a gzipped patch gives the tree that quilt gives, and its header is read' '
	make_patch patches/one file patched "Subject: Packed\n\n" && gzip patches/one && commit_series one.gz &&
	expect 0 --rebuild pu && same "pu^{tree}" "$(quilt_tree master patches)" && is "$(cat file) $(subjects -1)" "patched Packed"
'

test_expect_success 'applying a series twice changes nothing' '
	make_patch patches/one file one && echo one >file && make_patch patches/two file two && git restore file &&
	commit_series one two && expect 0 --apply pu && before=$(git rev-parse HEAD) && expect 0 --apply pu && same HEAD "$before"
'

test_done
