route:
  receiver: operators
  group_by: [namespace, regime, alertname]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 12h

receivers:
  # Until it is given a destination, such as email_configs, alerts show only on Alertmanager's page.
  - name: operators

inhibit_rules:
  # One outage, one notification.
  - source_matchers: ['alertname = "GridsettleServerUnreachable"']
    target_matchers: ['alertname =~ "GridsettleNoWriter|GridsettleAlertsUnwatched"']
    equal: [namespace]
  - source_matchers: ['alertname = "stalled-service"']
    target_matchers: ['alertname =~ "GridsettleNoWriter|GridsettleLagging"']
    equal: [namespace, regime]
