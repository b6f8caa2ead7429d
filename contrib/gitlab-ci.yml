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
  script:
    - npm install --global "$REINTEGRATE_PACKAGE"
    - git config user.name 'Nightly build'
    - git config user.email nightly@invalid
    - git config integration.forge gitlab
    - git config integration.forgeUrl "$CI_API_V4_URL"
    - git config integration.forgeProject "$CI_PROJECT_PATH"
    # The job's own token can neither push nor comment.
    - git remote set-url origin "$CI_PROJECT_URL.git"
    - >-
      git config "credential.$CI_SERVER_URL.helper"
      '!f() { echo username=oauth2; echo "password=$GITLAB_TOKEN"; }; f'
    - >-
      git reintegrate --fetch --rebuild --push --comment --prefix=origin/ --autocontinue
      --on-failure=hold --test="$REINTEGRATE_TEST" -- "$REINTEGRATE_BRANCH"
  allow_failure:
    # Built and pushed, but without some topic.
    exit_codes: 2
