# The machinery's own health, which the alerts service cannot report when it or the server is down.
# The thresholds are operational choices. docs/operator/alerts.md says what to do for each.
groups:
  - name: gridsettle
    rules:
      - alert: GridsettleServiceDown
        expr: up{job=~"gridsettle.*"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: GridsettleServerUnreachable
        expr: min by (namespace) (gridsettle_server_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A service cannot reach the server.

      - alert: GridsettleServerFilling
        expr: >-
          max by (namespace) (gridsettle_server_memory_bytes / gridsettle_server_memory_limit_bytes)
          > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The server uses {{ $value | humanizePercentage }} of its memory limit.

      - alert: GridsettleNoWriter
        expr: max by (namespace, regime) (gridsettle_writer) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.regime }} has services, and none is writing."

      - alert: GridsettleWriterRestarting
        expr: sum by (namespace, regime) (increase(gridsettle_writer_terms_total[15m])) > 5
        labels: {severity: warning}
        annotations:
          summary: The writer of {{ $labels.regime }} keeps starting again.

      - alert: GridsettleLagging
        expr: max by (namespace, regime) (gridsettle_lag_seconds) > 60
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.regime }} is {{ $value | humanizeDuration }} behind its events."

      - alert: GridsettleSlowCommits
        expr: >-
          histogram_quantile(0.5,
            sum by (namespace, regime, le) (rate(gridsettle_commit_seconds_bucket[5m]))) > 2.5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Most commits of {{ $labels.regime }} take over 2.5 s.

      - alert: GridsettleRuleFailing
        expr: max by (namespace, regime) (gridsettle_failing_rules) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A rule of {{ $labels.regime }} is failing, so some figures are missing.

      - alert: GridsettleAlertsUnwatched
        expr: >-
          max by (namespace, regime) (gridsettle_alerts_watching) == 0
          or max by (namespace, regime) (gridsettle_alerts_lag_seconds) > 300
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The alerts service is not keeping up with {{ $labels.regime }}.

      - alert: GridsettleWebhookFailing
        expr: >-
          sum by (namespace) (increase(gridsettle_webhook_requests_total{outcome="failed"}[3m])) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: The webhook is not taking alerts.

      - alert: GridsettleWebhookRefused
        expr: >-
          sum by (namespace, regime)
            (increase(gridsettle_webhook_requests_total{outcome="dropped"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: The webhook refused an alert of {{ $labels.regime }} for good.

      - alert: GridsettleGatewayErrors
        expr: >-
          sum by (instance) (rate(gridsettle_gateway_requests_total{status=~"5.."}[5m]))
          / sum by (instance) (rate(gridsettle_gateway_requests_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} fails {{ $value | humanizePercentage }} of its requests."
