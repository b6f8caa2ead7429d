# Rebuilds an integration branch in a scheduled pipeline. Set these variables:
#   REINTEGRATE_PACKAGE  where npm finds git-reintegrate: a git URL or a tarball
#   GITLAB_TOKEN         an access token with the scopes 'api' and 'write_repository'
reintegrate:
  image: node:22
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  resource_group: reintegrate
  variables:
    REINTEGRATE_BRANCH: pu
    REINTEGRATE_TEST: ''
    # Push nothing unless so many topics are in: a number, or a share such as 80%.
    REINTEGRATE_AT_LEAST: ''
    # 'true' keeps a merge request from the branch into its base.
    REINTEGRATE_PROPOSE: 'false'
  script:
    - npm install --global "$REINTEGRATE_PACKAGE"
    - git config user.name 'Nightly build'
    - git config user.email nightly@invalid
    - git config integration.forge gitlab
    - git config integration.forgeUrl "$CI_API_V4_URL"
    - git config integration.forgeProject "$CI_PROJECT_PATH"
    # The job's own token can neither push nor comment. The runner puts that token into the project's
    # plain URL, and may have a helper that offers it, so this URL has a user's name and its own helper.
    - git remote set-url origin "$(echo "$CI_PROJECT_URL.git" | sed -E 's|^(https?://)|\1oauth2@|')"
    - git config --replace-all "credential.$CI_SERVER_URL.helper" ''
    - >-
      git config --add "credential.$CI_SERVER_URL.helper"
      '!f() { echo username=oauth2; echo "password=$GITLAB_TOKEN"; }; f'
    - >-
      git reintegrate --fetch --rebuild --push --comment --prefix=origin/ --autocontinue
      --on-failure=hold --test="$REINTEGRATE_TEST" ${REINTEGRATE_AT_LEAST:+"--at-least=$REINTEGRATE_AT_LEAST"}
      $(test "$REINTEGRATE_PROPOSE" != true || echo --propose) -- "$REINTEGRATE_BRANCH"
  allow_failure:
    # Built and pushed, but without some topic.
    exit_codes: 2
