# A leader and a standby on a PostgreSQL journal. It needs:
#   the image, built from deploy/container/Dockerfile;
#   secret tapledger-journal, with key url;
#   secret tapledger-tls, with server.pem (for both pods' names), server.key, ca.pem and revoked;
#   secret tapledger-backup, with ca.pem, and an admin's client.pem and client.key;
#   a storage class that offers ReadWriteMany, for the two claims below.
# Clients are given both names: tapledger-0.tapledger:7464,tapledger-1.tapledger:7464.
# Copy the first version of your tariff into it. On a new store, no pod starts without one.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: tapledger-tariff
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 1Gi}
---
# It has a folder for each pod.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: tapledger-backups
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 1Ti}
---
apiVersion: v1
kind: Service
metadata:
  name: tapledger
spec:
  clusterIP: None
  # A standby names the leader by its DNS name, which must therefore exist before that pod is ready.
  publishNotReadyAddresses: true
  selector: {app: tapledger}
  ports:
    - {name: grpc, port: 7464}
    - {name: monitor, port: 7465}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tapledger
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: tapledger}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: tapledger
spec:
  serviceName: tapledger
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: tapledger}
  template:
    metadata:
      labels: {app: tapledger}
    spec:
      # Otherwise the service's name would put variables such as TAPLEDGER_PORT among ours.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 120
      securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001}
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: {app: tapledger}
      containers:
        - name: tapledger
          image: tapledger:1.0.0
          env:
            - name: POD
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: TAPLEDGER_JOURNAL
              valueFrom:
                secretKeyRef: {name: tapledger-journal, key: url}
            - {name: TAPLEDGER_ADVERTISE, value: "$(POD).tapledger:7464"}
            - {name: TAPLEDGER_LISTEN, value: "0.0.0.0:7464"}
            - {name: TAPLEDGER_MONITOR, value: "0.0.0.0:7465"}
            - {name: TAPLEDGER_TARIFF, value: /tariff}
            - {name: TAPLEDGER_BACKUPS, value: "/backups/$(POD)"}
            # A pod that has lost its volume starts from its own last backup.
            - {name: TAPLEDGER_RESTORE_FROM, value: "/backups/$(POD)"}
            - {name: TAPLEDGER_TLS_CERT, value: /tls/server.pem}
            - {name: TAPLEDGER_TLS_KEY, value: /tls/server.key}
            - {name: TAPLEDGER_TLS_CLIENT_CA, value: /tls/ca.pem}
            - {name: TAPLEDGER_TLS_REVOKED, value: /tls/revoked}
          ports:
            - {name: grpc, containerPort: 7464}
            - {name: monitor, containerPort: 7465}
          # It listens only once it has reached PostgreSQL, and has caught up with the journal.
          startupProbe:
            httpGet: {path: /livez, port: monitor}
            periodSeconds: 2
            failureThreshold: 900
          livenessProbe:
            httpGet: {path: /livez, port: monitor}
          # It stays ready while PostgreSQL is away, as it still answers reads.
          readinessProbe:
            httpGet: {path: /readyz, port: monitor}
            periodSeconds: 2
          resources:
            requests: {cpu: "2", memory: 5Gi}
            limits: {memory: 6Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: backups, mountPath: /backups}
            - {name: tariff, mountPath: /tariff, readOnly: true}
            - {name: tls, mountPath: /tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: tapledger-tls}
        - name: tariff
          persistentVolumeClaim: {claimName: tapledger-tariff}
        - name: backups
          persistentVolumeClaim: {claimName: tapledger-backups}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 500Gi}
---
# Each pod backs up into its own folder.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: tapledger-backup
spec:
  schedule: "0 3 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      template:
        spec:
          restartPolicy: OnFailure
          enableServiceLinks: false
          automountServiceAccountToken: false
          securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001}
          containers:
            - &backup
              name: tapledger-0
              image: tapledger:1.0.0
              args: [backup, --keep, "7", --server, "tapledger-0.tapledger:7464"]
              env:
                - {name: TAPLEDGER_CA, value: /tls/ca.pem}
                - {name: TAPLEDGER_CERT, value: /tls/client.pem}
                - {name: TAPLEDGER_KEY, value: /tls/client.key}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: tls, mountPath: /tls, readOnly: true}
            - <<: *backup
              name: tapledger-1
              args: [backup, --keep, "7", --server, "tapledger-1.tapledger:7464"]
          volumes:
            - name: tls
              secret: {secretName: tapledger-backup}
