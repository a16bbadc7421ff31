# The shape of the two secrets. Create yours with your secret manager, and do not commit them.
apiVersion: v1
kind: Secret
metadata:
  name: stockade
stringData:
  broker: amqps://stockade:PASSWORD@rabbitmq.example.com:5671/stockade
  # For KEDA: the management API, and the same virtual host.
  broker-management: https://monitor:PASSWORD@rabbitmq.example.com:15671/stockade
  store: postgresql://stockade:PASSWORD@postgres.example.com/stockade?sslmode=require
  # Make each token with: openssl rand -hex 32
  tokens: |
    planning TOKEN
    operator TOKEN
  worker-token: TOKEN
---
# The certificate must name stockade-coordinator, and whatever name clients use.
apiVersion: v1
kind: Secret
metadata:
  name: stockade-tls
type: kubernetes.io/tls
stringData:
  tls.crt: PEM
  tls.key: PEM
  ca.crt: PEM
