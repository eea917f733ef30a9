#!/bin/sh
# Sends a text to a radio: send_message.sh ADDRESS TEXT. jq does the quoting.
set -eu
jq --null-input --arg to "$1" --arg text "$2" '{$to, $text}' |
    curl --silent --show-error --fail-with-body --retry 3 "$R6DC_URL/api/v1/messages" \
        --header "Authorization: Bearer $R6DC_TOKEN" \
        --header "Idempotency-Key: $(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')" \
        --json @-
