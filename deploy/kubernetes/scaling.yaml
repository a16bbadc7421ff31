apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: stockade-broker
spec:
  secretTargetRef:
    - { parameter: host, name: stockade, key: broker-management }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: stockade-worker
spec:
  scaleTargetRef:
    name: stockade-worker
  # 0 works too, at the price of a pod's start-up for the first job.
  minReplicaCount: 1
  maxReplicaCount: 32
  pollingInterval: 10
  triggers:
    - type: rabbitmq
      authenticationRef:
        name: stockade-broker
      metadata:
        # Only over HTTP does KEDA count the batches that workers hold.
        protocol: http
        queueName: stockade.batches
        mode: QueueLength
        # Coordinators publish about one batch for each worker and hold back the rest. So a
        # target below 1 adds workers until 70% of them are busy.
        value: "0.7"
