#!/usr/bin/env bash
# The two steps of action.yml: `install`, then `check`.
set -euo pipefail

venv="$RUNNER_TEMP/nexus-validate"
programs="$venv/bin"
if [[ "${RUNNER_OS:-}" == Windows ]]; then programs="$venv/Scripts"; fi

install() {
  "$PYTHON" -I -m venv "$venv"
  # With the locked dependencies, a verdict cannot change because one of them had a release.
  "$programs/python" -I -m pip install --quiet --disable-pip-version-check \
    --constraint "$GITHUB_ACTION_PATH/requirements.lock" "$GITHUB_ACTION_PATH"
}

# Adds each line of $2 that is not blank to the arguments, with $1 in front.
add_lines() {
  local line
  while read -r line; do
    line="${line%$'\r'}"
    if [[ -n "$line" ]]; then arguments+=("$1$line"); fi
  done <<<"$2"
}

# Adds the flag $1 if $2 is true. False leaves the choice to the settings.
add_flag() {
  case "$2" in
    true | True | TRUE) arguments+=("--$1") ;;
    false | False | FALSE | "") ;;
    *)
      echo "::error title=nexus-validate::The input $1 must be true or false."
      exit 2
      ;;
  esac
}

check() {
  local summary="$RUNNER_TEMP/nexus-validate-summary.md" status=0
  arguments=(--format=github "--report=$summary")
  add_flag strict "$NEXUS_STRICT"
  add_flag submitted "${NEXUS_SUBMITTED:-}"
  add_lines --settings= "$NEXUS_SETTINGS"
  add_lines --standard= "$NEXUS_STANDARD"
  add_lines --tolerance= "$NEXUS_TOLERANCE"
  add_lines --annotate= "$NEXUS_ANNOTATE"
  add_lines --report= "$NEXUS_REPORTS"
  arguments+=(--)
  add_lines "" "$NEXUS_PATHS"

  rm -f "$summary"
  "$programs/nexus-validate" check "${arguments[@]}" || status=$?
  if [[ -f "$summary" ]]; then cat "$summary" >>"$GITHUB_STEP_SUMMARY"; fi
  echo "status=$status" >>"$GITHUB_OUTPUT"
  exit "$status"
}

case "$1" in
  install) install ;;
  check) check ;;
  *) exit 2 ;;
esac
