#!/bin/sh
# Writes the passwords and tokens that compose.yaml needs, beside it. Keeps any that exist.
set -eu
cd "$(dirname "$0")"

random() { od -An -N32 -tx1 /dev/urandom | tr -d ' \n'; }

umask 077
mkdir -p secrets/callers secrets/worker
# Where the first release kept them.
[ ! -f secrets/tokens ] || mv secrets/tokens secrets/callers/
[ ! -f secrets/worker-token ] || mv secrets/worker-token secrets/worker/
[ -e .env ] || for name in RABBITMQ POSTGRES GRAFANA; do
    echo "${name}_PASSWORD=$(random)"
done > .env
[ -e secrets/my-token ] || echo "$(random)" > secrets/my-token
[ -e secrets/callers/tokens ] || echo "me $(cat secrets/my-token)" > secrets/callers/tokens
[ -e secrets/worker/worker-token ] || echo "$(random)" > secrets/worker/worker-token
# Containers read these as another user. The folder keeps out the other users of this machine.
chmod -R a+rX secrets/callers secrets/worker
echo "Your token is in $PWD/secrets/my-token"
