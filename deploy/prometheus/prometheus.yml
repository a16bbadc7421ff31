global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

# Compose gives a service's name one address for each of its containers.
scrape_configs:
  - job_name: stockade-coordinator
    dns_sd_configs:
      - { names: [coordinator], type: A, port: 9464, refresh_interval: 10s }
  - job_name: stockade-worker
    dns_sd_configs:
      - { names: [worker], type: A, port: 9464, refresh_interval: 10s }
