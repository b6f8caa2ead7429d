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
	stale_series && echo mine >file.rej && expect 1 --rebuild pu && err_has file.2.rej && grep "^+two" file.2.rej &&
	expect 0 --abort && is "$(cat file.rej)" mine && rm file.rej && is "$(git status --porcelain)" "" && on master &&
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
	printf "\377\376-\000" >patches/wide && refused wide UTF-16 &&
	! test -e ../escape && sheet pu "series ../up" && expect 128 --rebuild pu && err_has "leaves the tree" &&
	sheet pu "base master" "series nowhere" && expect 128 --rebuild pu
'

test_expect_success 'a gzipped patch gives the tree that quilt gives, and its header is read' '
	make_patch patches/one file patched "Subject: Packed\n\n" && gzip patches/one && commit_series one.gz &&
	expect 0 --rebuild pu && same "pu^{tree}" "$(quilt_tree master patches)" && is "$(cat file) $(subjects -1)" "patched Packed"
'

test_expect_success 'whatever quilt applies gives the same tree' '
	for name in list.c context kept emptied epoch "with space" real/file swap-a swap-b twice; do commit "$name" "$(lines 1 "${name% *}" 5 "\\tfive")" || return; done &&
	ln -s real link && mkdir patches && put() { name=$1 && shift && printf "%b\n" "$@" >"patches/$name"; } &&
	put names "diff --git a/list.c b/list.c" "--- a/list\t2024-01-01" "+++ b/list.c\t2024-01-01" "@@ -4,2 +4,3 @@" " 4" +new "\tfive" &&
	put orig "--- a/kept.orig" "+++ b/kept" "@@ -12 +12 @@" -12 +end "--- a/with space\t" "+++ b/with space\t" "@@ -2 +2 @@" -2 +two &&
	{ sed s/7/seven/ context | diff -c --label a/context --label b/context context - | bzip2 >patches/context.bz2; } &&
	{ diff -u --label a/emptied --label b/emptied emptied /dev/null; diff -u --label a/epoch --label "$(printf "b/epoch\t1970-01-01 01:00:00 +0100")" epoch /dev/null; :; } >patches/gone &&
	put link "--- a/link/file" "+++ b/link/file" "@@ -3 +3 @@" -3 +three "--- a/new/deep/file" "+++ b/new/deep/file" "@@ -0,0 +1 @@" +made &&
	put swap "diff --git a/swap-a b/swap-b" "rename from swap-a" "rename to swap-b" "diff --git a/kept b/copy" "copy from kept" "copy to copy" \
		"diff --git a/empty b/empty" "new file mode 100755" "index 0000000..e69de29" \
		"diff --git a/blob b/blob" "new file mode 100644" "index 0000000..07b393b" "Binary files /dev/null and b/blob differ" &&
	put twice "--- a/twice" "+++ b/twice" "@@ -2 +2 @@" -2 +b "--- a/twice" "+++ b/twice" "@@ -2 +2 @@" -b +c "" "@@ -9 +9 @@" -9 +stray &&
	commit_series names orig context.bz2 gone link swap twice && expect 0 --rebuild --no-checkout pu &&
	same "pu^{tree}" "$(quilt_tree master patches)" && out_has "the hunk at line 12 has no header" && out_has "lacks the content of the binary file blob"
'

test_expect_success 'so it does where a lookalike of its result stands elsewhere, attributes convert, or a patch is patched' '
	commit .gitattributes "*.bat text eol=crlf" && commit old.bat "1\n2" && rm old.bat && git restore old.bat &&
	commit bare "lock\n1\n2\n3\n4" && commit fuzzy "z\nb\nc\nX\nd\ne\nf\n$(lines)\na\nb\nc\nd\ne\nf" && mkdir patches &&
	printf "%s\n" "--- a/bare" "+++ b/bare" "@@ -4,0 +5 @@" +lock "--- a/fuzzy" "+++ b/fuzzy" "@@ -1,7 +1,6 @@" " a" " b" " c" -X " d" " e" " f" >patches/alike &&
	printf -- "--- a/old.bat\n+++ b/old.bat\n@@ -1,2 +1,2 @@\n 1\r\n-2\r\n+two\r\n--- /dev/null\n+++ b/new.bat\n@@ -0,0 +1 @@\n+new\r\n" >patches/crlf &&
	make_patch patches/last file first && make_patch patches/edit patches/last "$(sed s/first/edited/ patches/last)" &&
	commit_series alike crlf edit last && expect 0 --rebuild --no-checkout --export=../out.d pu &&
	same "pu^{tree}" "$(quilt_tree master patches)" && err_has "crlf.patch: files that a checkout converts"
'

test_expect_success 'a patch that is there already is left out, though it would apply again with fuzz' '
	commit file "a\nb\nc\nd\ne\nf" && make_patch patches/one file "a\nb\nc\nd\nnew\nc\nd\ne\nf" &&
	commit file "top\na\nb\nc\nd\nnew\nc\nd\ne\nf" && commit_series one && expect 0 --rebuild pu && same pu master
'

test_expect_success 'a mail gives the author and the message that git am gives' '
	commit one 1 && commit two 2 &&
	make_patch patches/plain one new "From 1234 Mon Sep 17 00:00:00 2001\nFrom: \"Doe, J\" <j@example.com>\nDate: Sun, 9 Sep 2001 07:16:40 +0530\nSubject: [PATCH v2 1/2] [core] A long\n subject\n\nBody\n---\n" &&
	make_patch patches/mime two new "From: =?UTF-8?q?Zo=C3=AB?= =?ISO-8859-1?b?IFP4?= <z@example.com>\nDate: 1 Jan 2020 00:00:00 -0800\nSubject: [PATCH] =?ISO-8859-1?q?=E9t=E9?=\nContent-Type: text/plain; charset=ISO-8859-1\nContent-Transfer-Encoding: quoted-printable\n\nCaf=E9 au=\n lait\n---\n" &&
	commit_series plain mime && expect 0 --rebuild --no-checkout pu && git am -q --keep-non-patch patches/plain && git am -q patches/mime &&
	is "$(git log -2 --format="%an %ae %ai%n%B" pu)" "$(git log -2 --format="%an %ae %ai%n%B")"
'

test_expect_success 'applying a series twice changes nothing' '
	make_patch patches/one file one && echo one >file && make_patch patches/two file two && git restore file &&
	commit_series one two && expect 0 --apply pu && before=$(git rev-parse HEAD) && expect 0 --apply pu && same HEAD "$before"
'

test_expect_success 'with no series file: the patches of a folder by name, or one file' '
	echo one >file && make_patch p/3.patch file three && git checkout -q file &&
	make_patch p/1.patch file one && git switch -q -c patches && commit p/README words &&
	git add p && git commit -q -m patches && git switch -q master &&
	sheet pu "base master" "series patches:p" && expect 0 --rebuild pu && is "$(subjects master..pu)" 1.patch 3.patch &&
	sheet pu "base master" "series patches:p/1.patch" && expect 0 --rebuild pu && is "$(cat file)" one
'

test_expect_success 'a mailbox gives a commit for each mail, as git am does' '
	git switch -q -c work && commit file "1\n2\n3" && commit file "1\ntwo\n3" "edit it" && git mv file moved && git commit -q -m "move it" &&
	git switch -q -c patches master && git format-patch --stdout master..work >7.patch && git add 7.patch && git commit -q -m patches &&
	sheet pu "base master" "series patches:7.patch" && expect 0 --rebuild pu && err_lacks warning &&
	same "pu^{tree}" "work^{tree}" && is "$(subjects master..pu)" "$(subjects master..work)"
'

test_expect_success 'patches that only the branch itself has are refused before they are lost' '
	make_patch p/1.patch file one && git switch -q -c pu && git add p && git commit -q -m patches && before=$(git rev-parse pu) &&
	sheet pu "base master" "series pu:p" && expect 128 --rebuild pu && err_has "would remove those patches" && same pu "$before"
'

test_expect_success 'a mailbox that has landed is not applied again, though one mail changes the lines of another' '
	git switch -q -c work && commit file "base\ncharge 10" && commit file "base\ncharge 12" && commit other new &&
	git switch -q -c patches master && git format-patch --cover-letter --stdout master..work >7.patch &&
	git add 7.patch && git commit -q -m patches && sheet pu "base master" "series patches:7.patch" &&
	expect 0 --rebuild pu && is "$(git rev-list --count master..pu)" 3 &&
	squash work~1 && expect 0 --rebuild pu && same "pu^{tree}" "work^{tree}" && is "$(git rev-list --count master..pu)" 1
'

test_done
