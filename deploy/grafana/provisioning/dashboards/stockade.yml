apiVersion: 1
providers:
  - name: stockade
    type: file
    options:
      path: /etc/grafana/dashboards
