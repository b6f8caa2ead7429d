// The completion scripts, by file name. build.js writes them to contrib/completion/.
import { allFlags, dashed, type Flag } from '../model/flags.ts';

type Source = 'files' | 'folders' | 'revs' | 'remotes' | 'choices' | 'nothing';

const listRevs =
  "git for-each-ref --format='%(refname:short)' refs/heads refs/remotes refs/tags 2>/dev/null";

/** Each option, and each `--no-` form as an option of its own. */
const spellings = allFlags.flatMap((option): Flag[] => [
  { ...option, name: dashed(option.name) },
  ...(option.negated ? [{ name: `no-${option.name}`, summary: option.negated }] : []),
]);

export const completionScripts: Record<string, string> = {
  'git-reintegrate.bash': bash(),
  '_git-reintegrate': zsh(),
  'git-reintegrate.fish': fish(),
};

function sourceOf({ value, choices }: Flag): Source {
  if (choices) return 'choices';
  const sources: Record<string, Source> = {
    path: 'files',
    dir: 'folders',
    rev: 'revs',
    topic: 'revs',
    branch: 'revs',
    name: 'remotes',
  };
  return sources[value ?? ''] ?? 'nothing';
}

/** For the inside of single quotes, in zsh and in fish. */
function inQuotes(text: string): string {
  return text.replaceAll("'", `'\\''`);
}

function bash(): string {
  const taking = (...sources: Source[]): Flag[] =>
    spellings.filter((option) => sources.includes(sourceOf(option)));
  const apart = (list: Flag[]): string =>
    list.flatMap(({ name, short }) => [...(short ? [`-${short}`] : []), `--${name}`]).join(' | ');
  const attached = (list: Flag[]): string => list.map(({ name }) => `--${name}=*`).join(' | ');
  const words = spellings.map(
    ({ name, value, optionalValue }) => `--${name}${value && !optionalValue ? '=' : ''}`,
  );
  // Git's completion hides every word after the first that starts with --no-.
  const ordered = words.toSorted(
    (one, other) => Number(one.startsWith('--no-')) - Number(other.startsWith('--no-')),
  );
  return `# shellcheck shell=bash
# bash completion for "git reintegrate". Git's own completion calls this function, and sets
# $cur and $prev for it.
# shellcheck disable=SC2154

_git_reintegrate() {
	case "$prev" in
	${apart(taking('revs'))})
		__git_complete_refs
		return
		;;
	${apart(taking('files', 'folders'))}) return ;;
	esac
	case "$cur" in
	${attached(taking('revs'))}) __git_complete_refs --cur="\${cur#*=}" ;;
	${attached(taking('remotes'))}) __gitcomp_nl "$(__git_remotes)" "" "\${cur#*=}" ;;
${taking('choices')
  .map(
    ({ name, choices = [] }) =>
      `\t--${name}=*) __gitcomp "${choices.join(' ')}" "" "\${cur#*=}" ;;`,
  )
  .join('\n')}
	--*=*) ;;
	-*) __gitcomp "${ordered.join(' ')}" ;;
	*)
		case " \${words[*]} " in
		*" -c "* | *" --create "* | *" -g "* | *" --generate "*) __git_complete_refs ;;
		*) __gitcomp_nl "$(__git reintegrate --list)" ;;
		esac
		;;
	esac
}
`;
}

function zsh(): string {
  const specs = spellings.map((option) => {
    const { name, short, value, choices = [], optionalValue, repeats, summary } = option;
    const action = {
      files: '_files',
      folders: '_files -/',
      revs: 'compadd -a revs',
      remotes: '{compadd -- $(git remote)}',
      choices: `(${choices.join(' ')})`,
      nothing: '',
    }[sourceOf(option)];
    const long = `--${name}${optionalValue ? '=-' : value ? '=' : ''}`;
    const names = short ? `{-${short}${value ? '+' : ''},${long}}` : long;
    const argument = value ? `${optionalValue ? ':' : ''}:${value}:${action}` : '';
    return `  ${repeats ? "'*'" : ''}${names}'[${inQuotes(summary.replace(/[\]:]/g, '\\$&'))}]${argument}' \\`;
  });
  return `#compdef git-reintegrate
#description rebuild integration branches from an instruction sheet

local -a sheets revs
sheets=(\${(f)"$(git reintegrate --list 2>/dev/null)"})
revs=(\${(f)"$(${listRevs})"})
(( \${words[(I)(-c|--create|-g|--generate)]} )) && sheets=($revs)

_arguments -s \\
${specs.join('\n')}
  '1:integration branch:compadd -a sheets' \\
  '2:base:compadd -a revs'
`;
}

function fish(): string {
  const offers = spellings.map((option) => {
    const { name, short, value, choices = [], optionalValue, summary } = option;
    const argument = {
      files: ' -r -F',
      folders: " -x -a '(__fish_complete_directories)'",
      revs: " -x -a '(__git_reintegrate_revs)'",
      remotes: " -x -a '(git remote)'",
      choices: ` ${optionalValue ? '-f' : '-x'} -a '${choices.join(' ')}'`,
      nothing: value ? ' -x' : '',
    }[sourceOf(option)];
    return `$offer${short ? ` -s ${short}` : ''} -l ${name}${argument} -d '${inQuotes(summary)}'`;
  });
  return `# fish completion for "git reintegrate". Link it into ~/.config/fish/conf.d/.

function __git_reintegrate_revs
    ${listRevs}
end

set -l offer complete -c git -n '__fish_seen_subcommand_from reintegrate'
$offer -f -a '(git reintegrate --list 2>/dev/null)'
$offer -f -n '__fish_contains_opt -s c create -s g generate' -a '(__git_reintegrate_revs)'
${offers.join('\n')}
`;
}
