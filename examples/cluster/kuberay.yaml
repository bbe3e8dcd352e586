# Build and push the Dockerfile's image, and put its name in place of eegsweep:0.1.0.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: eegsweep-home
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 100Gi}
---
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: eegsweep
spec:
  rayVersion: 2.61.0
  authOptions: {mode: token}  # KubeRay makes the secret, and gives it to every pod
  enableInTreeAutoscaling: true
  autoscalerOptions: {idleTimeoutSeconds: 120}
  headGroupSpec:
    rayStartParams:
      num-cpus: "0"
      include-dashboard: "false"
      disable-usage-stats: "true"
    template:
      spec:
        securityContext: &user {runAsUser: 1000, runAsGroup: 1000, fsGroup: 1000}
        containers:
          - name: head
            image: &image eegsweep:0.1.0
            env:
              - {name: EEGSWEEP_HOME, value: /srv/home}
            resources:
              requests: {cpu: "2", memory: 8Gi}
              limits: {cpu: "2", memory: 8Gi}
            volumeMounts:
              - {name: home, mountPath: /srv/home}
            # KubeRay's own probes ask port 52365, which opens only with Ray's dashboard
            # installed. It adds none where a container has its own.
            readinessProbe: &probe
              exec:
                command: [sh, -c, "grep -qsx raylet /proc/[0-9]*/comm"]
              initialDelaySeconds: 10
              periodSeconds: 5
              timeoutSeconds: 5
              failureThreshold: 24
            livenessProbe: *probe
        volumes:
          - name: home
            persistentVolumeClaim: {claimName: eegsweep-home}
  workerGroupSpecs:
    - groupName: cpu
      replicas: 0
      minReplicas: 0
      maxReplicas: 4
      rayStartParams: {}
      template:
        spec:
          securityContext: *user
          containers:
            - name: worker
              image: *image
              resources:
                requests: {cpu: "4", memory: 16Gi}
                limits: {cpu: "4", memory: 16Gi}
              readinessProbe: *probe
              livenessProbe: *probe
    - groupName: gpu  # for sweeps with --gpus-per-trial
      replicas: 0
      minReplicas: 0
      maxReplicas: 2
      rayStartParams: {}
      template:
        spec:
          securityContext: *user
          containers:
            - name: worker
              image: *image
              resources:
                requests: {cpu: "4", memory: 16Gi, nvidia.com/gpu: "1"}
                limits: {cpu: "4", memory: 16Gi, nvidia.com/gpu: "1"}
              readinessProbe: *probe
              livenessProbe: *probe
