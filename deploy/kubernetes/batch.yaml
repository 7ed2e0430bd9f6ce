# A corpus in shards, one for each index. The claim `corpus` is a volume that all the pods share,
# with the documents in in/. Shard K leaves out/K.jsonl.zst and out/K.report.json.
apiVersion: batch/v1
kind: Job
metadata:
  name: vatparse-batch
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  backoffLimit: 16
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      # A shard may be killed at any moment: its next pod resumes it.
      terminationGracePeriodSeconds: 1
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: shard
          image: vatparse:0.1.0
          workingDir: /corpus
          env:
            # The same as `completions`.
            - {name: SHARDS, value: "8"}
          command:
            - sh
            - -c
            - |
              k=$((JOB_COMPLETION_INDEX + 1))
              mkdir -p out
              vatparse batch -g json --shard "$k/$SHARDS" --shard-by file --max-memory 512M \
                  --max-input 128M --resume -o "out/$k.jsonl.zst" --report "out/$k.report.json" in
              # After 1 or 3 some documents failed, but the shard is whole.
              case $? in 0 | 1 | 3) ;; *) exit 1 ;; esac
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: corpus, mountPath: /corpus}
      volumes:
        - name: corpus
          persistentVolumeClaim: {claimName: corpus}
