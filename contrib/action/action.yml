name: git reintegrate
description: Fetch, rebuild and push an integration branch, propose it, and tell the requests that were left out
inputs:
  branch:
    description: The integration branch
    required: true
  sheet:
    description: A file with its sheet; without one, the sheet that was pushed is used
    default: ''
  test:
    description: A command that the result must pass
    default: ''
  on-failure:
    description: stop, skip or hold
    default: hold
  at-least:
    description: Push nothing unless so many topics are in, as a number or a share such as 80%
    default: ''
  propose:
    description: Whether to keep a request from the branch into its base; needs 'pull-requests' to be writable
    default: 'false'
  comment:
    description: Whether to comment on requests; needs 'pull-requests' to be writable
    default: 'true'
  token:
    description: For the forge's API
    default: ${{ github.token }}
outputs:
  complete:
    description: "'false' if a topic was left out or held back"
    value: ${{ steps.rebuild.outputs.complete }}
runs:
  using: composite
  steps:
    - shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH/../.."
        # The package is built already.
        if test -e contrib/setup.sh; then sh contrib/setup.sh build; fi
    - id: rebuild
      shell: bash
      env:
        BRANCH: ${{ inputs.branch }}
        SHEET: ${{ inputs.sheet }}
        TEST: ${{ inputs.test }}
        ON_FAILURE: ${{ inputs.on-failure }}
        AT_LEAST: ${{ inputs.at-least }}
        PROPOSE: ${{ inputs.propose }}
        COMMENT: ${{ inputs.comment }}
        GH_TOKEN: ${{ inputs.token }}
        GH_ENTERPRISE_TOKEN: ${{ inputs.token }}
      run: |
        git config user.name >/dev/null || git config user.name 'Nightly build'
        git config user.email >/dev/null || git config user.email nightly@invalid
        git config integration.forge github
        git config integration.forgeUrl "$GITHUB_API_URL"
        git config integration.forgeProject "$GITHUB_REPOSITORY"
        flags=(--prefix=origin/ --autocontinue --on-failure="$ON_FAILURE" --test="$TEST")
        test -z "$SHEET" || flags+=(--file="$SHEET")
        test -z "$AT_LEAST" || flags+=(--at-least="$AT_LEAST")
        test "$PROPOSE" != true || flags+=(--propose)
        test "$COMMENT" != true || flags+=(--comment)
        code=0
        node "$GITHUB_ACTION_PATH/../../dist/git-reintegrate.cjs" --fetch --rebuild --push \
          "${flags[@]}" --format=markdown -- "$BRANCH" >>"$GITHUB_STEP_SUMMARY" || code=$?
        echo "complete=$(test $code = 0 && echo true || echo false)" >>"$GITHUB_OUTPUT"
        test $code = 2 || exit $code
