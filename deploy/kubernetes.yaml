# Two processes that serve and one that trains, on a Postgres that you provide:
#   kubectl create secret generic plumbline --from-literal=DATABASE_URL=postgres://... \
#     --from-literal=PLUMBLINE_ADMIN_KEY="$(openssl rand -hex 32)"
# Set `image` to where you pushed the build of the Dockerfile.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: plumbline-serve
spec:
  replicas: 2
  selector:
    matchLabels: {app: plumbline, role: serve}
  template:
    metadata:
      labels: {app: plumbline, role: serve}
    spec:
      terminationGracePeriodSeconds: 35
      securityContext: {runAsNonRoot: true, runAsUser: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: plumbline
          image: plumbline:0.1.0
          args: [serve, --role, serve, --log-format, json]
          envFrom: [{secretRef: {name: plumbline}}]
          ports: [{name: http, containerPort: 8080}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 150}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 3, timeoutSeconds: 3}
          # Gives the Service time to stop sending requests here.
          lifecycle: {preStop: {exec: {command: [sleep, "5"]}}}
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: plumbline-train
spec:
  replicas: 1
  selector:
    matchLabels: {app: plumbline, role: train}
  template:
    metadata:
      labels: {app: plumbline, role: train}
    spec:
      securityContext: {runAsNonRoot: true, runAsUser: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: plumbline
          image: plumbline:0.1.0
          args: [serve, --role, train, --memory-mb, "4000", --log-format, json]
          envFrom: [{secretRef: {name: plumbline}}]
          ports: [{name: http, containerPort: 8080}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 150}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, timeoutSeconds: 3}
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 4Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
---
apiVersion: v1
kind: Service
metadata:
  name: plumbline
spec:
  selector: {app: plumbline, role: serve}
  ports: [{name: http, port: 8080, targetPort: http}]
