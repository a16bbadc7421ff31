apiVersion: apps/v1
kind: Deployment
metadata:
  name: stockade-worker
spec:
  # KEDA sets the replicas: see scaling.yaml.
  selector:
    matchLabels: { app.kubernetes.io/name: stockade-worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: stockade-worker }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      automountServiceAccountToken: false
      # Kubernetes would add STOCKADE_* variables of its own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: stockade
          args: [worker]
          env:
            - { name: STOCKADE_COORDINATOR, value: "stockade-coordinator:50051" }
            - { name: STOCKADE_COORDINATOR_CA, value: /secrets/ca.crt }
            - { name: STOCKADE_WORKER_TOKEN_FILE, value: /secrets/worker-token }
            - { name: STOCKADE_METRICS, value: "0.0.0.0:9464" }
            - { name: STOCKADE_ALLOW_OPEN_METRICS, value: "true" }
            - name: STOCKADE_BROKER
              valueFrom:
                secretKeyRef: { name: stockade, key: broker }
          ports:
            - { name: metrics, containerPort: 9464 }
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: secrets, mountPath: /secrets, readOnly: true }
      volumes:
        - name: secrets
          projected:
            defaultMode: 288 # 0440
            sources:
              - secret:
                  name: stockade
                  items:
                    - { key: worker-token, path: worker-token }
              - secret:
                  name: stockade-tls
                  items:
                    - { key: ca.crt, path: ca.crt }
