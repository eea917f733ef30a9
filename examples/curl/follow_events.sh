#!/bin/sh
# Prints each event as a line of JSON, from the one after SEQ or from now: follow_events.sh [SEQ]
set -eu
curl --silent --show-error --fail --no-buffer "$R6DC_URL/api/v1/events${1:+?after=$1}" \
    --header "Authorization: Bearer $R6DC_TOKEN" |
    while IFS= read -r line; do
        case $line in data:*) printf '%s\n' "${line#data: }" ;; esac
    done
