#!/bin/sh
# Creating, changing, listing and deleting sheets.
. ./test-lib.sh

test_expect_success '--create makes the branch and a sheet in the shared format' '
	topic a &&
	expect 0 --create pu && on pu && same pu master &&
	is "$(git ls-tree --name-only refs/int/pu)" instructions &&
	printf "base master\n" >../wanted && git reintegrate --cat | cmp - ../wanted &&
	expect 0 --create next a && same next a && expect 0 --list && out_is next pu
'

test_expect_success '--create refuses an existing branch or sheet' '
	topic a && expect 0 --create pu --add=a && before=$(git rev-parse refs/int/pu) &&
	expect 128 --create pu && same refs/int/pu "$before" &&
	expect 128 --create a && absent refs/int/a &&
	git switch -q master && git branch -D pu &&
	expect 128 --create pu && same refs/int/pu "$before"
'

test_expect_success '--create falls back on the default branch' '
	git branch -m main && git switch -q -c work &&
	expect 0 --create pu --cat && out_has "base main" &&
	expect 128 --create other nowhere && out_lacks created && absent other && absent refs/int/other
'

test_expect_success '--create takes its refs back if it cannot check out' '
	topic a && echo mine >a.txt &&
	expect 128 --create pu a && absent pu && absent refs/int/pu && is "$(cat a.txt)" mine && on master
'

test_expect_success 'one bad argument stops every write' '
	topic a &&
	expect 128 --create pu --add=a --add=gone && absent pu && absent refs/int/pu &&
	expect 0 --create pu &&
	expect 128 --add=a --remove=gone && expect 128 --add=--all &&
	expect 0 --cat && out_is "base master"
'

test_expect_success '--add does not add twice, and an unchanged sheet makes no commit' '
	topic a && expect 0 --create pu --add=a && before=$(git rev-parse refs/int/pu) &&
	expect 0 --add=a && err_has already &&
	GIT_EDITOR=true && export GIT_EDITOR && expect 0 --edit &&
	same refs/int/pu "$before"
'

test_expect_success '--remove takes the note and the fixups, and leaves comments' '
	sheet pu "base master" "merge a~1" "  note" "fixup x" "fixup y" "# about b" "merge b" "fixup z" &&
	expect 0 --remove=a --cat pu &&
	out_is "base master" "# about b" "merge b" "fixup z"
'

test_expect_success '--edit shows help, strips comments and keeps text below the help' '
	expect 0 --create pu &&
	script "../my editor" "cp \"\$2\" \"$WORK/shown\"" "echo merge \$1 >>\"\$2\"" &&
	git config core.editor "\"$WORK/my editor\" not-yet" && git config core.commentChar ";" &&
	expect 0 --edit --cat && out_is "base master" "merge not-yet" &&
	grep "^; .*fixup <rev>" ../shown
'

test_expect_success 'text that does not parse is not stored, and the next --edit reopens it' '
	expect 0 --create pu &&
	git config core.editor "echo mrege a >>" &&
	expect 128 --edit && err_has "did you mean" && err_has "your text is saved" &&
	expect 0 --cat && out_is "base master" &&
	git config core.editor "sed -i.bak s/mrege/merge/" &&
	expect 0 --edit --cat && out_is "base master" "merge a" &&
	git config core.editor true && expect 0 --edit && err_lacks reopening
'

test_expect_success 'a failing editor or an emptied text changes nothing' '
	expect 0 --create pu &&
	git config core.editor false && expect 128 --edit &&
	git config core.editor ": >" && expect 128 --edit && err_has empty &&
	expect 0 --cat && out_is "base master"
'

test_expect_success '--file stores UTF-8 with LF, however the file was saved' '
	printf "\357\273\277Base\tmaster \r\nMERGE  a\r\n\tcaf\303\251" >../sheet &&
	expect 0 --file=../sheet --cat pu && out_is "base master" "merge a" "$(printf "\tcaf\303\251")" &&
	expect 128 --file=../nowhere pu && err_has "no such file" &&
	expect 128 --file=/dev/null pu && err_has empty &&
	expect 128 --file=/dev/zero pu && err_has "8 MiB"
'

test_expect_success 'an indented merge of an existing ref is warned of' '
	topic a &&
	printf "base master\n  merge a\n  merge later\n" >../sheet &&
	expect 0 --file=../sheet pu && err_has "line 2" && err_lacks "line 3" &&
	expect 0 --rebuild pu && err_has "is indented"
'

test_expect_success 'a sheet of git-integration opens, and is never written' '
	topic a && topic b &&
	blob=$(printf "base master\nmerge a\n" | git hash-object -w --stdin) &&
	tree=$(printf "100644 blob %s\tGIT-INTEGRATION-INSN\n" "$blob" | git mktree) &&
	old=$(git commit-tree -m old "$tree") && git update-ref refs/insns/pu "$old" &&
	expect 0 --list && out_is pu &&
	expect 0 --rebuild pu && holds pu a && absent refs/int/pu &&
	expect 0 --add=b --cat && out_is "base master" "merge a" "merge b" &&
	same refs/insns/pu "$old" && expect 0 --list && out_is pu
'

test_expect_success '--delete prints the id and keeps the branch' '
	expect 0 --create pu && id=$(git rev-parse refs/int/pu) &&
	expect 0 --delete pu && out_has "$id" && absent refs/int/pu && same pu master &&
	expect 128 --delete pu &&
	sheet no/branch "base master" && expect 128 --delete no && expect 0 --delete no/branch
'

test_expect_success 'integration.autorebuild follows a change, unless --no-rebuild' '
	topic a && topic b && git config integration.autorebuild true &&
	expect 0 --create pu --add=a && holds pu a &&
	expect 0 --add=b --no-rebuild && lacks pu b &&
	expect 0 --cat && lacks pu b
'

test_expect_success 'the help in the editor has each instruction once, apart from its summary' '
	sheet pu "base master" && GIT_EDITOR="cat" expect 0 --edit pu &&
	is "$(grep -c "^#  *resolve " ../out)" 1 && out_has "<command>  settle"
'

test_done
