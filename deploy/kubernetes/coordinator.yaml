apiVersion: apps/v1
kind: Deployment
metadata:
  name: stockade-coordinator
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: stockade-coordinator }
  template:
    metadata:
      labels: { app.kubernetes.io/name: stockade-coordinator }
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
        - name: coordinator
          image: stockade
          args: [coordinator]
          env:
            - { name: STOCKADE_LISTEN, value: "0.0.0.0:50051" }
            - { name: STOCKADE_HTTP, value: "0.0.0.0:8080" }
            - { name: STOCKADE_TOKENS_FILE, value: /secrets/tokens }
            - { name: STOCKADE_OPERATORS, value: operator }
            - { name: STOCKADE_TLS_CERT, value: /secrets/tls.crt }
            - { name: STOCKADE_TLS_KEY, value: /secrets/tls.key }
            - name: STOCKADE_STORE
              valueFrom:
                secretKeyRef: { name: stockade, key: store }
            - { name: STOCKADE_WORKER_TOKEN_FILE, value: /secrets/worker-token }
            - { name: STOCKADE_METRICS, value: "0.0.0.0:9464" }
            - { name: STOCKADE_ALLOW_OPEN_METRICS, value: "true" }
            - name: STOCKADE_BROKER
              valueFrom:
                secretKeyRef: { name: stockade, key: broker }
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: https, containerPort: 8080 }
            - { name: metrics, containerPort: 9464 }
          # It stays ready while the broker is away, so that callers still reach their jobs.
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: { cpu: "1", memory: 1Gi }
            # It reads this limit, and gives one job two thirds of it.
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: secrets, mountPath: /secrets, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: secrets
          projected:
            defaultMode: 288 # 0440
            sources:
              - secret:
                  name: stockade
                  items:
                    - { key: tokens, path: tokens }
                    - { key: worker-token, path: worker-token }
              - secret:
                  name: stockade-tls
                  items:
                    - { key: tls.crt, path: tls.crt }
                    - { key: tls.key, path: tls.key }
        # Writing a workbook needs a temporary folder.
        - name: tmp
          emptyDir: { sizeLimit: 2Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: stockade-coordinator
spec:
  selector: { app.kubernetes.io/name: stockade-coordinator }
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
    - { name: https, port: 8080, targetPort: https, appProtocol: https }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: stockade-coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: stockade-coordinator }
