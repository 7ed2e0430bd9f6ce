# The service, for Kubernetes 1.24 or later. Set `image` to where you pushed deploy/Dockerfile's.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: vatparse
spec:
  selector:
    matchLabels: {app: vatparse}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app: vatparse}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Longer than --drain-ms and --shutdown-timeout-ms together.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: vatparse}
      containers:
        - name: vatparse
          image: vatparse:0.1.0
          # There is a worker for each core of the CPU limit.
          args:
            - serve
            - --grammar-dir=/grammars
            - --max-memory=512M
            - --max-total-memory=1536M
            - --drain-ms=5s
            - --shutdown-timeout-ms=30s
          env:
            - name: VATPARSE_TOKENS
              valueFrom:
                secretKeyRef: {name: vatparse, key: tokens}
          ports:
            - {name: http, containerPort: 8080}
          # Named grammars are compiled before the first request is answered.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            failureThreshold: 2
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: grammars, mountPath: /grammars, readOnly: true}
      volumes:
        - name: grammars
          configMap: {name: vatparse-grammars, optional: true}
---
apiVersion: v1
kind: Service
metadata:
  name: vatparse
spec:
  selector: {app: vatparse}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: vatparse
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: vatparse}
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: vatparse
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: vatparse}
