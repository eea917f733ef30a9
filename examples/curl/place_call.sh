#!/bin/sh
# Calls a radio, waits until it answers, and hangs up: place_call.sh ADDRESS
set -eu
api() {
    route=$1
    shift
    curl --silent --show-error --fail "$R6DC_URL/api/v1/$route" --header "Authorization: Bearer $R6DC_TOKEN" "$@"
}

call=$(api calls --json "$(jq --null-input --arg to "$1" '{to: [$to]}')")
field() { printf '%s' "$call" | jq --raw-output "$1"; }
until [ "$(field .state)" = connected ]; do
    if [ "$(field .state)" = ended ]; then
        field .cause.text >&2
        exit 1
    fi
    sleep 0.2
    call=$(api "calls/$(field .id)")
done
printf '%s\n' "$call"
api "calls/$(field .id)" --request DELETE
