#!/bin/sh
# Installs what is missing, then builds. "build" needs only npm packages; "test" also needs the
# system tools that the tests and the linters run.
set -eu
cd "$(dirname "$0")/.."

install_tools() {
	missing=
	# Each is <command>:<Debian package>.
	for tool in git:git shellcheck:shellcheck mandoc:mandoc man:man-db zsh:zsh fish:fish \
		ssh-keygen:openssh-client openssl:openssl ps:procps make:make dot:graphviz quilt:quilt bzip2:bzip2 git-lfs:git-lfs \
		chromium:chromium; do
		command -v "${tool%:*}" >/dev/null || missing="$missing ${tool#*:}"
	done
	test -n "$missing" || return 0
	if ! command -v apt-get >/dev/null; then
		echo "fatal: the tests need these tools:$missing" >&2
		echo "hint: install them with your package manager, then run this again" >&2
		exit 1
	fi
	echo "Installing:$missing"
	if test "$(id -u)" = 0; then set -- env; else set -- sudo env; fi
	"$@" apt-get update -qq
	# shellcheck disable=SC2086 # a list of words
	"$@" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
}

# The tests of the forge run a real Gitea, and check the workflows. Without these they report a skip.
install_forge_tools() {
	tools=$PWD/node_modules/.forge-tools
	if test -x "$tools/bin/gitea" && test -x "$tools/bin/actionlint"; then return 0; fi
	command -v micromamba >/dev/null || return 0
	echo "Installing: gitea actionlint"
	micromamba create --quiet --yes --prefix "$tools" --channel conda-forge gitea actionlint >&2
}

# For "npm install -g <git URL>", npm prepares a temporary clone with a nested install that is
# global by mistake. That leaves a link to the clone where the package is about to be unpacked,
# and the clone is then deleted. Once the nested install is over, put the folder back.
mend_global_install() {
	case "$PWD" in */git-clone*) ;; *) return 0 ;; esac
	test -z "${_PACOTE_NO_PREPARE_-}" || return 0
	target=$(npm root --global)/git-reintegrate
	if test -L "$target" && test "$(cd "$target" && pwd -P)" = "$(pwd -P)"; then
		rm "$target"
		mkdir "$target"
	fi
}

mend_global_install
if test "${1-}" = test; then
	install_tools
fi
if ! test -d node_modules/esbuild; then
	# Under "npm install -g" the environment says that every install is global.
	npm ci --ignore-scripts --include=dev --global=false --location=project --prefix . --no-dry-run >&2
fi
if test "${1-}" = test; then
	install_forge_tools
fi
node build.js
