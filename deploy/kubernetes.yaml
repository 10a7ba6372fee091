# Needs the image in your own registry, and a secret `inkmesh` with INKMESH_API_KEYS and INKMESH_DATABASE.
# Set FORWARDED_ALLOW_IPS to your ingress's addresses, so that the queues are shared among its clients.
# docs/deployment.md derives the sizes.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: inkmesh
spec:
  selector:
    matchLabels: {app: inkmesh}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}
  template:
    metadata:
      labels: {app: inkmesh}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      # Otherwise the Service below sets INKMESH_PORT=tcp://… in every pod.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: inkmesh}
      containers:
        - name: inkmesh
          image: registry.example.com/inkmesh:0.1.0
          envFrom:
            - secretRef: {name: inkmesh}
          env:
            - {name: INKMESH_WORKERS, value: "2"}
          ports:
            - {name: http, containerPort: 8000}
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 3Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          startupProbe:
            httpGet: {path: /health/ready, port: http}
            periodSeconds: 1
            failureThreshold: 300  # A processor unlike the builder's compiles first.
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 15
            timeoutSeconds: 5
          lifecycle:
            preStop:  # Keep accepting until the endpoint is gone everywhere.
              exec: {command: [sleep, "5"]}
---
apiVersion: v1
kind: Service
metadata:
  name: inkmesh
spec:
  selector: {app: inkmesh}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: inkmesh
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: inkmesh}
  minReplicas: 3
  maxReplicas: 50
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: inkmesh
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: inkmesh}
