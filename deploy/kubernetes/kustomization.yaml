# Bring a RabbitMQ, a PostgreSQL and KEDA, create the secrets in secrets.example.yaml, name your
# image here, and run: kubectl apply --kustomize deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [coordinator.yaml, worker.yaml, scaling.yaml]
images:
  - name: stockade
    newName: registry.example.com/stockade
    newTag: 0.2.0
