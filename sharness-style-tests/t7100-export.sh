#!/bin/sh
# --export and --linearize.
. ./test-lib.sh

built() {
	commit doomed text && conflicting_sheet && topic fix && git switch -q -c odd && git rm -q doomed &&
		commit 'with space é' 'crlf\r' && printf 'no newline' >last && : >empty && ln -s file link && script run : &&
		git add -A && git commit -q -m odd && git switch -q master &&
		sheet pu 'base master' 'merge a' '  A note.' '  ---' '  --- a/file' '  +++ b/file' '  @@ -1 +1 @@' 'merge b' 'fixup fix' commit '  marker' 'merge odd' &&
		expect 1 --rebuild pu && resolve && expect 0 --continue
}

test_expect_success 'quilt, git quiltimport and series all give the built tree' '
	built && git config diff.noprefix true && expect 0 --export=../out.d && err_lacks cannot &&
	is "$(ls ../out.d)" 0001-a.patch 0002-b.patch 0003-odd.patch series && grep "^A note" ../out.d/0001-a.patch &&
	same "pu^{tree}" "$(quilt_tree master "$WORK/out.d")" &&
	git switch -q -c imported master && git quiltimport --patches "$WORK/out.d" && same "HEAD^{tree}" "pu^{tree}" &&
	git switch -q -c queue master && cp -R ../out.d q && git add q && git commit -q -m queue &&
	sheet again "base master" "series queue:q" && expect 0 --rebuild again && same "again^{tree}" "pu^{tree}"
'

test_expect_success 'a binary file is exported, with a warning about quilt' '
	topic a blob "a\0000" && expect 0 --create pu -aa && expect 128 --export=../out.d &&
	expect 0 -r --export=../out.d && err_has "0001-a.patch: binary" &&
	git switch -q --detach master && git quiltimport --patches "$WORK/out.d" && same "HEAD^{tree}" "pu^{tree}"
'

test_expect_success 'an export replaces its own files, and no others' '
	topic a && topic b && expect 0 --create pu -aa -ab -r && mkdir ../out.d && echo mine >../out.d/series &&
	expect 128 --export=../out.d && is "$(ls -A ../out.d)" series && mv ../out.d/series ../out.d/notes &&
	expect 0 --export=../out.d && expect 0 --remove=a -r --export=../out.d && is "$(ls ../out.d)" 0001-b.patch notes series &&
	echo edited >>../out.d/0001-b.patch && expect 128 --export=../out.d && grep edited ../out.d/0001-b.patch
'

test_expect_success '--linearize writes a branch with no merges, and overwrites only its own' '
	built && expect 0 --linearize=flat && same "flat^{tree}" "pu^{tree}" && same flat~4 master &&
	is "$(git rev-list --merges master..flat)" "" &&
	expect 0 --remove=odd -r --autocontinue --linearize=flat && same flat~3 master &&
	expect 128 --linearize=a && expect 128 --linearize=pu && topic flat && expect 128 --linearize=flat
'

test_done
