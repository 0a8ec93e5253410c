# gridsettle on one machine, with its monitoring. docs/operator/deployment.md says how to start it.

x-container: &container
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-probe: &probe
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 30s

# The image has no curl. This fails unless the service on the port that follows it is ready.
x-ready: &ready >-
  import http.client as h, sys;
  c = h.HTTPConnection('127.0.0.1', int(sys.argv[1]), timeout=4);
  c.request('GET', '/readyz');
  sys.exit(c.getresponse().status != 200)

x-settings: &settings
  GRIDSETTLE_REDIS_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}@redis:6379
  GRIDSETTLE_NAMESPACE: ${GRIDSETTLE_NAMESPACE:-gridsettle}
  GRIDSETTLE_HOST: 0.0.0.0
  GRIDSETTLE_LOG_FORMAT: json
  GRIDSETTLE_ARCHIVE: /var/lib/gridsettle/archive

x-service: &service
  <<: *container
  image: gridsettle
  init: true
  depends_on:
    redis: {condition: service_healthy}
  environment:
    <<: *settings
    GRIDSETTLE_METRICS_PORT: "9750"
  expose: ["9750"]
  healthcheck:
    <<: *probe
    test: [CMD, python, -c, *ready, "9750"]

services:
  redis:
    <<: *container
    image: redis:7.2-alpine
    user: redis
    command:
      - redis-server
      - /etc/redis/redis.conf
      - --requirepass
      - ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
      - --maxmemory
      - ${REDIS_MAXMEMORY:-2gb}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
    volumes:
      - ./deploy/redis.conf:/etc/redis/redis.conf:ro
      - redis:/data
    ports: ["127.0.0.1:${REDIS_PORT:-6379}:6379"]
    healthcheck:
      <<: *probe
      test: [CMD-SHELL, "redis-cli -h 127.0.0.1 -p 6379 ping | grep -q PONG"]
      start_period: 10m  # it answers only once it has loaded its data

  ar-generation:
    <<: *service
    command: [gridsettle, serve, ar-generation]

  ar-transmission:
    <<: *service
    command: [gridsettle, serve, ar-transmission]

  co-losses:
    <<: *service
    command: [gridsettle, serve, co-losses]

  it-equalisation:
    <<: *service
    command: [gridsettle, serve, it-equalisation]

  pe-vad:
    <<: *service
    command: [gridsettle, serve, pe-vad]

  alerts:
    <<: *service
    command: [gridsettle, serve, alerts]
    environment:
      <<: *settings
      GRIDSETTLE_METRICS_PORT: "9750"
      GRIDSETTLE_ALERT_RULES: /etc/gridsettle/alerts.toml
      GRIDSETTLE_WEBHOOK_URL: http://alertmanager:9093/api/v2/alerts
    volumes:
      - ./deploy/alerts.toml:/etc/gridsettle/alerts.toml:ro

  gateway:
    <<: *service
    build: {context: ., dockerfile: deploy/Dockerfile}  # once, for all the services
    command: [gridsettle, serve, gateway]
    environment:
      <<: *settings
      GRIDSETTLE_PORT: "8750"
      GRIDSETTLE_READ_TOKEN: ${GRIDSETTLE_READ_TOKEN:?set GRIDSETTLE_READ_TOKEN in .env}
      GRIDSETTLE_WRITE_TOKEN: ${GRIDSETTLE_WRITE_TOKEN:?set GRIDSETTLE_WRITE_TOKEN in .env}
      GRIDSETTLE_ALLOWED_HOSTS: gateway,${GRIDSETTLE_ALLOWED_HOSTS:-localhost}
    volumes:
      - archive:/var/lib/gridsettle/archive
    expose: ["8750"]
    ports: ["${GATEWAY_ADDRESS:-127.0.0.1}:${GATEWAY_PORT:-8750}:8750"]
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, *ready, "8750"]

  prometheus:
    <<: *container
    image: prom/prometheus:v3.5.0
    # Prometheus reads a token only from a file.
    entrypoint:
      - sh
      - -c
      - umask 077 && printf %s "$$READ_TOKEN" > /tmp/read-token && exec prometheus "$$@"
      - sh
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=30d
      - --web.listen-address=0.0.0.0:9090
    environment:
      READ_TOKEN: ${GRIDSETTLE_READ_TOKEN:?set GRIDSETTLE_READ_TOKEN in .env}
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]
    healthcheck:
      <<: *probe
      test: [CMD, promtool, query, instant, "http://127.0.0.1:9090", "1"]

  alertmanager:
    <<: *container
    image: prom/alertmanager:v0.28.1
    entrypoint: [alertmanager]
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.listen-address=0.0.0.0:9093
      - --cluster.listen-address=
    volumes:
      - ./deploy/alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro
      - alertmanager:/alertmanager
    ports: ["127.0.0.1:${ALERTMANAGER_PORT:-9093}:9093"]
    healthcheck:
      <<: *probe
      test: [CMD, amtool, "--alertmanager.url=http://127.0.0.1:9093", config, show]

  grafana:
    <<: *container
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set GRAFANA_PASSWORD in .env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/gridsettle.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:${GRAFANA_PORT:-3000}:3000"]
    healthcheck:
      <<: *probe
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

volumes:
  redis:
  archive:
  prometheus:
  alertmanager:
  grafana:
