#!/bin/sh
# Creates the namespace unless it exists. Temporal opens its port some time before it can answer.
set -eu

for _ in $(seq 60); do
  if temporal operator namespace describe --namespace "$NAMESPACE" >/dev/null 2>&1; then
    exit 0
  fi
  temporal operator namespace create --namespace "$NAMESPACE" --retention 168h || sleep 2
done

echo "Cannot create the namespace $NAMESPACE at $TEMPORAL_ADDRESS. See: docker compose logs temporal" >&2
exit 1
