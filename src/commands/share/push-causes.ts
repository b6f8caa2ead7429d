// Why a forge has refused a push. It says so only in words, so these choose a hint and nothing else.
const causes: readonly [said: RegExp, hints: string[]][] = [
  [
    /refusing to allow .* to create or update workflow/,
    [
      "a topic changes .github/workflows, which this token may not push, and a job's own token never may",
      "give the checkout a token with the right 'workflows', or leave that topic out",
    ],
  ],
  [
    /protected branch|is protected|GH0(06|13)|force[ -]push/i,
    [
      'the branch is protected there, and a rebuild replaces its history',
      "in the project's settings, let this user push and force-push to it",
    ],
  ],
  [
    /Authentication failed|could not read (Username|Password)|error: 401/,
    ['git has no login that the server takes; check the token, and whether it has expired'],
  ],
  [
    /error: 403|permission denied for writing|Permission to .* denied|not allowed to (push|upload) code|Write access .* not granted/i,
    [
      "this login may not write to the project: GitHub's token needs 'contents: write', GitLab's 'write_repository', and Gitea's 'write:repository'",
    ],
  ],
];

/** `said` is what git and the server printed. */
export function hintsForRefusal(said: readonly string[]): string[] | undefined {
  return causes.find(([pattern]) => said.some((line) => pattern.test(line)))?.[1];
}
