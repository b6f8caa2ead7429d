# shellcheck shell=bash
# bash completion for "git reintegrate". Git's own completion calls this function, and sets
# $cur and $prev for it.
# shellcheck disable=SC2154

_git_reintegrate() {
	case "$prev" in
	-a | --add | --remove | --forget | --record-fixup | --onto)
		__git_complete_refs
		return
		;;
	--file) return ;;
	esac
	case "$cur" in
	--add=* | --remove=* | --forget=* | --record-fixup=* | --onto=*) __git_complete_refs --cur="${cur#*=}" ;;
	--remote=*) __gitcomp_nl "$(__git_remotes)" "" "${cur#*=}" ;;
	--format=*) __gitcomp "text json markdown dot mermaid" "" "${cur#*=}" ;;
	--on-failure=*) __gitcomp "stop skip hold" "" "${cur#*=}" ;;
	--color=*) __gitcomp "auto always never" "" "${cur#*=}" ;;
	--*=*) ;;
	-*)
		__gitcomp "
			--fetch --create --generate --file= --add= --remove= --prune --edit --learn
			--record-fixup= --forget= --cat --undo --rebuild --apply --export=
			--linearize= --push --continue --skip --abort --status --log --diff --graph
			--list --delete --autocontinue --prefix= --checkout --dry-run --fresh
			--on-failure= --test= --all --onto= --exit-code --remote= --verify --format=
			--quiet --verbose --color --version --help --no-rebuild --no-autocontinue
			--no-checkout --no-verify --no-color
		"
		;;
	*)
		case " ${words[*]} " in
		*" -c "* | *" --create "* | *" -g "* | *" --generate "*) __git_complete_refs ;;
		*) __gitcomp_nl "$(__git reintegrate --list)" ;;
		esac
		;;
	esac
}
