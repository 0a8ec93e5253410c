#!/bin/sh
# Print each revision of a unit's month as a line of JSON. Run it again, and it goes on from there.
gateway=${GATEWAY:-http://127.0.0.1:8750}

curl --silent --show-error --fail --no-buffer \
  --header "Authorization: Bearer ${GRIDSETTLE_READ_TOKEN:-}" \
  --header "Last-Event-ID: $(cat position 2>/dev/null || echo start)" \
  "$gateway/api/v1/feed?regime=ar-generation&kind=unit-month" |
  while read -r field value; do
    case $field in
      id:) id=$value ;;
      data:) printf '%s\n' "$value" ;;
      "") echo "$id" > position.new && mv position.new position ;; # a blank line ends a message
    esac
  done
