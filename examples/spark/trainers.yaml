trainers:
  - name: spark-forest
    command: [python3, train.py]
    # Without these, Spark runs in local mode on the worker's machine.
    # env:
    #   SPARK_MASTER: spark://spark.example.com:7077
    #   SHARED_FOLDER: /mnt/shared/gridfold # The worker and every Spark node have it at this path.
