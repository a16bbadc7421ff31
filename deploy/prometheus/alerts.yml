groups:
  - name: stockade
    rules:
      - alert: StockadeNoCoordinator
        expr: absent(stockade_store_up)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No coordinator is running, so nobody can submit or fetch a job.

      - alert: StockadeStoreDown
        expr: stockade_store_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A coordinator cannot use the job store. stockade_store_fault and its log say why.

      - alert: StockadeBrokerDown
        expr: stockade_broker_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A process cannot use the broker. Its /readyz says why.

      - alert: StockadeNoWorkers
        expr: max(stockade_jobs{state="running"}) > 0 and max(stockade_workers) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Jobs are waiting, and no worker is connected.

      - alert: StockadeBacklog
        expr: max(stockade_jobs{state="queued"}) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: Jobs have been queuing for half an hour. Add workers or coordinators.

      - alert: StockadeJobsFailing
        expr: sum(increase(stockade_jobs_finished_total{state="failed"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A job has failed. The coordinator's "job finished" log line has the reason.

      - alert: StockadeEventsStuck
        expr: max(stockade_oldest_event_seconds) > 900
        labels: { severity: warning }
        annotations:
          summary: A completion event has waited for 15 minutes. stockade_events_waiting names the sink, and the log says why.

      - alert: StockadeChecksFailing
        expr: sum(increase(stockade_checks_failed_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A result failed its last check, and was repaired or downgraded. Its warnings say which.

      - alert: StockadeBatchKillsWorkers
        expr: sum(increase(stockade_dead_letters_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A batch killed several workers. Check their memory limit.

      - alert: StockadeBatchesReissued
        expr: sum(rate(stockade_batches_reissued_total[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Workers keep dying, freezing or turning batches down.
