#!/bin/sh
# Each kind of conflict that git's merge reports is resolved once, and then replayed: in memory, in a
# work tree, and in another clone. The kinds are those of `enum conflict_and_info_types` in merge-ort.c.
. ./test-lib.sh

# side <branch> <command>: commits what the command does, on a new branch from master.
side() { git switch -q -c "$1" master && eval "$2" && git add -A && git commit -q -m "$1" && git switch -q master; }
put() { mkdir -p "$(dirname "$1")" && printf '%b\n' "$2" >"$1"; }
link() { git update-index --add --cacheinfo "160000,$(printf "%040d" "$2"),$1"; }
linked() { git switch -q -c "$1" master && link sub "$2" && git commit -q -m "$1" && git switch -q master; }

# replays <git's words for the kind> <command that resolves it>
replays() {
	git merge-tree --write-tree a b | grep -F "CONFLICT ($1" && sheet pu 'base master' 'merge a' 'merge b' &&
		expect 1 -r pu && expect 1 --continue && eval "$2" && expect 0 --continue && tree=$(git rev-parse 'pu^{tree}') &&
		expect 0 -s --exit-code pu && git switch -q master &&
		expect 0 -r --fresh --autocontinue --no-checkout -v pu && err_has "merge b: in memory" && same 'pu^{tree}' "$tree" &&
		expect 1 -r --fresh pu && test -z "$(git ls-files -u)" && expect 0 --continue && same 'pu^{tree}' "$tree" &&
		add_origin && expect 0 --push pu && enter_clone night && commit later later && git push -q origin master &&
		expect 0 --fetch -r --autocontinue --prefix=origin/ pu && is "$(git diff --name-only "$tree" pu)" later &&
		git config merge.renormalize true && git config merge.conflictStyle diff3 &&
		expect 0 -r --fresh --autocontinue --prefix=origin/ -v pu && err_has "b: in the work tree" &&
		is "$(git diff --name-only "$tree" pu)" later && expect 0 --resolutions -p pu && out_has "(in the last build)"
}

twelve() { commit "${1-old}" "$(lines)"; }
folder() { commit dir/one "$(lines)" && commit dir/two "$(lines | sed s/^/x/)"; }

test_expect_success 'contents' '
	side a "put file a" && side b "put file b" && replays content resolve
'

test_expect_success 'both add a file, with different modes' '
	side a "put new a" && side b "put new b && chmod +x new" && replays add/add "chmod +x new && resolve both new"
'

test_expect_success 'the modes alone' '
	side a "put new same" && side b "put new same && chmod +x new" && replays add/add "chmod +x new && git add new"
'

test_expect_success 'binary' '
	side a "put file \"a\\\\0\"" && side b "put file \"b\\\\0\"" && replays content "resolve \"c\\\\0\""
'

test_expect_success 'two symbolic links' '
	side a "ln -s a new" && side b "ln -s b new" && replays add/add "ln -sf c new && git add new"
'

test_expect_success 'a file against a folder' '
	side a "put thing a" && side b "put thing/inner b" && replays file/directory "git add -A && git mv thing~* kept"
'

test_expect_success 'a folder against a file' '
	side a "put thing/inner a" && side b "put thing b" && replays file/directory "git rm -q thing~*"
'

test_expect_success 'a file against a link' '
	side a "put thing a" && side b "ln -s file thing" && replays "distinct types" "git add -A && git mv thing~* kept"
'

test_expect_success 'a change against a deletion' '
	side a "put file a" && side b "rm file" && replays modify/delete "git add file"
'

test_expect_success 'rename against rename' '
	twelve && side a "mv old left" && side b "mv old right" && replays rename/rename "git rm -q old right && git add left"
'

test_expect_success 'rename against rename, with changes to one line' '
	twelve && side a "rm old && lines 6 a >left" && side b "rm old && lines 6 b >right" &&
	replays rename/rename "lines 6 ab >left && git add left && git rm -qf old right"
'

test_expect_success 'a rename onto a file that the other side adds' '
	twelve && side a "rm old && lines 6 a >new" && side b "lines 6 b >old && put new other" &&
	replays "rename involved in collision" "resolve all new"
'

test_expect_success 'two files renamed to one name' '
	folder && side a "mv dir/one new && sed -i s/x6/a/ dir/two" && side b "mv dir/two new && sed -i s/x6/b/ new" &&
	replays "rename involved in collision" "resolve all new"
'

test_expect_success 'rename against delete' '
	twelve && side a "mv old new" && side b "rm old" && replays rename/delete "git add new"
'

test_expect_success 'a new file in a renamed folder' '
	folder && side a "mv dir moved" && side b "put dir/three b" && replays "file location" "git add moved/three"
'

test_expect_success 'a new file in a renamed folder, put back where it was' '
	folder && side a "mv dir moved" && side b "put dir/three b" &&
	replays "file location" "git add moved/three && mkdir -p dir && git mv moved/three dir/three"
'

test_expect_success 'a new file in a folder that was split' '
	folder && side a "mkdir x y && mv dir/one x && mv dir/two y" && side b "put dir/three b" &&
	replays "directory rename split" "err_has dir/three && git add dir/three && git mv dir/three x/three"
'

test_expect_success 'a new file in a renamed folder, with a file in its way' '
	folder && side a "mv dir moved" && side b "put dir/three b && put moved/three other" &&
	replays "implicit dir rename" "git add dir/three"
'

test_expect_success 'new files of one name in two folders that became one' '
	commit x/one "$(lines)" && commit y/two "$(lines | sed s/^/x/)" &&
	side a "mkdir z && mv x/one y/two z" && side b "put x/new 1 && put y/new 2" &&
	replays "implicit dir rename" "git add x/new y/new && git mv x/new z/new"
'

test_expect_success 'a submodule' '
	link sub 1 && git commit -q -m sub && linked a 2 && linked b 3 && replays submodule "link sub 4"
'

test_expect_success 'a file that git cannot place is not passed over beside a conflict that is replayed' '
	folder && side a "mkdir x y && mv dir/one x && mv dir/two y && put file a" && side b "put file b" &&
	sheet pu "base master" "merge a" "merge b" && expect 1 -r pu && resolve && expect 0 --continue &&
	topic b dir/three b && expect 1 -r --autocontinue pu && is "$(git diff --name-only --diff-filter=U)" dir/three
'

test_expect_success 'a resolution of both mode and text keeps its mode when the file changes elsewhere' '
	side a "lines 1 a >new" && side b "lines 1 b >new && chmod +x new" && sheet pu "base master" "merge a" "merge b" &&
	expect 1 -r pu && lines 1 ab >new && chmod +x new && git add new && expect 0 --continue &&
	topic a new "$(lines 1 a 12 z)" && topic b new "$(lines 1 b 12 z)" && expect 0 -r --autocontinue pu && test -x new
'

test_expect_success 'a file that was moved at a stop goes when its topic drops it' '
	folder && side a "mv dir moved" && side b "put dir/three b && put b.txt b" && sheet pu "base master" "merge a" "merge b" &&
	expect 1 -r pu && git add moved/three && git mv moved/three three && expect 0 --continue &&
	git switch -q b && git rm -q dir/three && git commit -q -m drop && expect 0 -r pu && is "$(files pu)" "b.txt file moved" && err_has "left out"
'

test_expect_success 'a mode that was set at the stop stays, and a new conflict of modes stops' '
	side a "lines 1 a >new" && side b "lines 1 b >new" && sheet pu "base master" "merge a" "merge b" &&
	expect 1 -r pu && lines 1 ab >new && chmod +x new && git add new && expect 0 --continue &&
	topic a new "$(lines 1 a 12 z)" && topic b new "$(lines 1 b 12 z)" && expect 0 -r --autocontinue pu && test -x new &&
	git switch -q b && chmod +x new && git commit -q -am mode && expect 1 -r --autocontinue pu
'

test_expect_success 'an edit to the file that is kept at a conflict of renames is named when that goes away' '
	twelve && side a "mv old left" && side b "mv old right" && sheet pu "base master" "merge a" "merge b" &&
	expect 1 -r pu && git rm -q old right && resolve "$(lines 6 glue)" left && expect 0 --continue &&
	git branch -f b master && topic b && expect 0 -r pu && err_has "an edit that was made elsewhere"
'

test_expect_success 'at a rejected hunk, the patch keeps its own lines and its mode, and an edit elsewhere is named' '
	commit file "$(lines; seq 13 30)" && git switch -q -c p && make_patch p/one.patch file "$(lines 2 P 11 Q; seq 13 30)" &&
	git add p && commit p/series one.patch && git switch -q master && commit file "$(lines 2 M; seq 13 30)" &&
	sheet pu "base master" "series p:p" && expect 1 -r pu && resolve "$(lines 2 MP 11 Q; seq 13 29; echo glue)" && expect 0 --continue &&
	expect 0 --why=file:11 pu && out_has "the patch one.patch" && expect 0 --why=file:2 pu && out_has resolution &&
	git switch -q p && sed -i "1i diff --git a/file b/file\\nold mode 100644\\nnew mode 100755" p/one.patch && git commit -q -am mode &&
	expect 0 -r --autocontinue pu && test -x file &&
	git switch -q master && git revert --no-edit HEAD && expect 0 -r pu && err_has "an edit that was made elsewhere"
'

test_expect_success 'a rejected hunk is replayed when another hunk of its patch changes' '
	commit file "$(lines)" && git switch -q -c p && make_patch p/one.patch file "$(lines 2 P 11 Q)" && git add p && commit p/series one.patch &&
	git switch -q master && commit file "$(lines 2 M)" && sheet pu "base master" "series p:p" &&
	expect 1 -r pu && resolve "$(lines 2 MP 11 Q)" && expect 0 --continue &&
	git switch -q p && sed -i s/^+Q/+R/ p/one.patch && git commit -q -am other &&
	expect 0 -r --autocontinue pu && is "$(cat file)" "$(lines 2 MP 11 R)" &&
	git switch -q p && sed -i s/^+P/+S/ p/one.patch && git commit -q -am another && expect 1 -r --autocontinue pu
'

test_expect_success 'the paths of one conflict are replayed together, and never from two stops' '
	twelve && side a "mv old left" && side b "mv old right" && sheet pu "base master" "merge a" "merge b" && first=$(git rev-parse b) &&
	expect 1 -r pu && git rm -q old right && git add left && expect 0 --continue &&
	git switch -q b && git mv right third && git commit -q -m third &&
	expect 1 -r pu && git rm -q old left && git add third && expect 0 --continue &&
	git branch -f b "$first" && expect 0 -r --autocontinue pu && is "$(files pu)" "file left"
'

test_expect_success 'so are those of a file against a link' '
	side a "ln -s file thing" && side b "put thing b" && sheet pu "base master" "merge a" "merge b" && first=$(git rev-parse b) &&
	expect 1 -r pu && git rm -q thing~* && git add thing && expect 0 --continue && topic b thing again &&
	expect 1 -r pu && git rm -qf thing thing~* && expect 0 --continue &&
	git branch -f b "$first" && expect 0 -r --autocontinue pu && test -L thing
'

test_done
