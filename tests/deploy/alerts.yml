# For `promtool test rules`: which alerts fire in a healthy, a troubled and a vanished cluster.
rule_files: [../../deploy/prometheus/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: stockade_store_up, values: 1x40 }
      - { series: stockade_broker_up, values: 1x40 }
      - { series: stockade_workers, values: 2x40 }
      - { series: 'stockade_jobs{state="running"}', values: 3x40 }
      - { series: 'stockade_jobs{state="queued"}', values: 0x40 }
      - { series: 'stockade_jobs_finished_total{state="succeeded"}', values: 0+5x40 }
      - { series: 'stockade_jobs_finished_total{state="failed"}', values: 2x40 }
      - { series: stockade_dead_letters_total, values: 1x40 }
      - { series: stockade_batches_reissued_total, values: 0+1x40 }
      - { series: stockade_oldest_event_seconds, values: 30x40 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 40m, exp_samples: [] }

  - interval: 1m
    input_series:
      - { series: stockade_store_up, values: 0x40 }
      - { series: stockade_broker_up, values: 0x40 }
      - { series: stockade_workers, values: 0x40 }
      - { series: 'stockade_jobs{state="running"}', values: 3x40 }
      - { series: 'stockade_jobs{state="queued"}', values: 9x40 }
      - { series: 'stockade_jobs_finished_total{state="failed"}', values: 0+1x40 }
      - { series: stockade_dead_letters_total, values: 0+1x40 }
      - { series: 'stockade_checks_failed_total{check="price"}', values: 0+1x40 }
      - { series: stockade_batches_reissued_total, values: 0+10x40 }
      - { series: stockade_oldest_event_seconds, values: 0+60x40 }
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples: [{ labels: "{}", value: 9 }]

  - interval: 1m
    input_series: []
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: [{ labels: '{alertname="StockadeNoCoordinator"}', value: 1 }]
