#!/bin/sh
# Writes the passwords and tokens that compose.yaml needs, beside it. Keeps any that exist.
set -eu
cd "$(dirname "$0")"

random() { od -An -N32 -tx1 /dev/urandom | tr -d ' \n'; }

umask 077
mkdir -p secrets
[ -e .env ] || for name in RABBITMQ POSTGRES GRAFANA; do
    echo "${name}_PASSWORD=$(random)"
done > .env
[ -e secrets/my-token ] || echo "$(random)" > secrets/my-token
[ -e secrets/tokens ] || echo "me $(cat secrets/my-token)" > secrets/tokens
[ -e secrets/worker-token ] || echo "$(random)" > secrets/worker-token
# Containers read these as another user. The folder keeps out the other users of this machine.
chmod 644 secrets/tokens secrets/worker-token
echo "Your token is in $PWD/secrets/my-token"
