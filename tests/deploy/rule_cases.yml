# For `promtool test rules`. Each case has a healthy series too.
rule_files: [../../deploy/prometheus/rules.yml]
evaluation_interval: 1m

tests:
  - name: a service that stays down, but not one that restarts
    interval: 1m
    input_series:
      - {series: 'up{job="gridsettle", instance="a"}', values: 1 0 0 0}
      - {series: 'up{job="gridsettle-gateway", instance="b"}', values: 1 0 1 0}
      - {series: 'up{job="other", instance="c"}', values: 0 0 0 0}
    alert_rule_test:
      - {alertname: GridsettleServiceDown, eval_time: 2m, exp_alerts: []}
      - alertname: GridsettleServiceDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: gridsettle, instance: a}
            exp_annotations: {summary: a cannot be scraped.}

  - name: one alert for a server that several services have lost
    interval: 1m
    input_series:
      - {series: 'gridsettle_server_up{namespace="m", regime="a"}', values: 1 0 0}
      - {series: 'gridsettle_server_up{namespace="m", regime="b"}', values: 1 0 0}
      - {series: 'gridsettle_server_up{namespace="m", regime="c"}', values: 1 1 1}
      - {series: 'gridsettle_server_up{namespace="other", regime="a"}', values: 1 1 1}
    alert_rule_test:
      - alertname: GridsettleServerUnreachable
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: m}
            exp_annotations: {summary: A service cannot reach the server.}

  - name: a server near its limit, but not one that has none
    interval: 1m
    input_series:
      - {series: 'gridsettle_server_memory_bytes{namespace="m"}', values: 80x6 85x6}
      - {series: 'gridsettle_server_memory_limit_bytes{namespace="m"}', values: 100x13}
      - {series: 'gridsettle_server_memory_bytes{namespace="other"}', values: 999x13}
    alert_rule_test:
      - {alertname: GridsettleServerFilling, eval_time: 6m, exp_alerts: []}
      - alertname: GridsettleServerFilling
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: m}
            exp_annotations: {summary: The server uses 85% of its memory limit.}

  - name: no writer, but not a standby that has taken over
    interval: 1m
    input_series:
      - {series: 'gridsettle_writer{namespace="m", regime="a", instance="1"}', values: 1 0 0 0}
      - {series: 'gridsettle_writer{namespace="m", regime="b", instance="2"}', values: 1 0 0 0}
      - {series: 'gridsettle_writer{namespace="m", regime="b", instance="3"}', values: 0 1 1 1}
    alert_rule_test:
      - alertname: GridsettleNoWriter
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: m, regime: a}
            exp_annotations: {summary: "a has services, and none is writing."}

  - name: a writer that starts again every minute, but not one that did once
    interval: 1m
    input_series:
      - {series: 'gridsettle_writer_terms_total{namespace="m", regime="a"}', values: 1+1x15}
      - {series: 'gridsettle_writer_terms_total{namespace="m", regime="b"}', values: 1x7 2x7}
    alert_rule_test:
      - alertname: GridsettleWriterRestarting
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: m, regime: a}
            exp_annotations: {summary: The writer of a keeps starting again.}

  - name: lasting lag, but not a burst
    interval: 1m
    input_series:
      - {series: 'gridsettle_lag_seconds{namespace="m", regime="a"}', values: 90x6}
      - {series: 'gridsettle_lag_seconds{namespace="m", regime="b"}', values: 0 0 0 70 130 190 250}
    alert_rule_test:
      - alertname: GridsettleLagging
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: m, regime: a}
            exp_annotations: {summary: a is 1m 30s behind its events.}

  - name: commits that are mostly slow, but not a few
    interval: 1m
    input_series:
      - series: 'gridsettle_commit_seconds_bucket{namespace="m", regime="a", le="2.5"}'
        values: 0+1x15
      - series: 'gridsettle_commit_seconds_bucket{namespace="m", regime="a", le="5.0"}'
        values: 0+10x15
      - series: 'gridsettle_commit_seconds_bucket{namespace="m", regime="a", le="+Inf"}'
        values: 0+10x15
      - series: 'gridsettle_commit_seconds_bucket{namespace="m", regime="b", le="2.5"}'
        values: 0+9x15
      - series: 'gridsettle_commit_seconds_bucket{namespace="m", regime="b", le="5.0"}'
        values: 0+10x15
      - series: 'gridsettle_commit_seconds_bucket{namespace="m", regime="b", le="+Inf"}'
        values: 0+10x15
    alert_rule_test:
      - alertname: GridsettleSlowCommits
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: m, regime: a}
            exp_annotations: {summary: Most commits of a take over 2.5 s.}

  - name: a failing rule
    interval: 1m
    input_series:
      - {series: 'gridsettle_failing_rules{namespace="m", regime="a"}', values: 0 1 1}
      - {series: 'gridsettle_failing_rules{namespace="m", regime="b"}', values: 0 0 0}
    alert_rule_test:
      - alertname: GridsettleRuleFailing
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: m, regime: a}
            exp_annotations: {summary: "A rule of a is failing, so some figures are missing."}

  - name: a regime that no copy watches, and one that is watched late
    interval: 1m
    input_series:
      - {series: 'gridsettle_alerts_watching{namespace="m", regime="a"}', values: 0x6}
      - {series: 'gridsettle_alerts_watching{namespace="m", regime="b"}', values: 1x6}
      - {series: 'gridsettle_alerts_lag_seconds{namespace="m", regime="b"}', values: 400x6}
      - {series: 'gridsettle_alerts_watching{namespace="m", regime="c", instance="1"}', values: 0x6}
      - {series: 'gridsettle_alerts_watching{namespace="m", regime="c", instance="2"}', values: 1x6}
    alert_rule_test:
      - alertname: GridsettleAlertsUnwatched
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: m, regime: a}
            exp_annotations: {summary: The alerts service is not keeping up with a.}
          - exp_labels: {severity: warning, namespace: m, regime: b}
            exp_annotations: {summary: The alerts service is not keeping up with b.}

  - name: a webhook that keeps failing, and one that refused a single alert
    interval: 1m
    input_series:
      - series: 'gridsettle_webhook_requests_total{namespace="m", regime="a", outcome="failed"}'
        values: 0+1x12
      - series: 'gridsettle_webhook_requests_total{namespace="m", regime="a", outcome="dropped"}'
        values: 0x12
      - series: 'gridsettle_webhook_requests_total{namespace="o", regime="a", outcome="failed"}'
        values: 0 4x11
      - series: 'gridsettle_webhook_requests_total{namespace="o", regime="a", outcome="dropped"}'
        values: 0 1x11
    alert_rule_test:
      - alertname: GridsettleWebhookFailing
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: m}
            exp_annotations: {summary: The webhook is not taking alerts.}
      - alertname: GridsettleWebhookRefused
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: o, regime: a}
            exp_annotations: {summary: The webhook refused an alert of a for good.}

  - name: the gateway's own errors, but not its callers'
    interval: 1m
    input_series:
      - {series: 'gridsettle_gateway_requests_total{instance="a", status="200"}', values: 0+75x15}
      - {series: 'gridsettle_gateway_requests_total{instance="a", status="503"}', values: 0+25x15}
      - {series: 'gridsettle_gateway_requests_total{instance="b", status="401"}', values: 0+25x15}
    alert_rule_test:
      - alertname: GridsettleGatewayErrors
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: a fails 25% of its requests.}
