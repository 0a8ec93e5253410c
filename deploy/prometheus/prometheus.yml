global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  - job_name: gridsettle
    static_configs:
      - targets:
          - ar-generation:9750
          - ar-transmission:9750
          - co-losses:9750
          - it-equalisation:9750
          - pe-vad:9750
          - alerts:9750

  - job_name: gridsettle-gateway
    authorization:
      credentials_file: /tmp/read-token
    static_configs:
      - targets: ["gateway:8750"]
