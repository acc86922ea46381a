# The demo shop, followed through Debezium and Kafka. docs/operations.md says how to start it, and how far it is tested.
x-source: &source
  DATABASE_URL: postgres://postgres:shop@postgres/shop
  LIVESHELF_MAPPING: /app/mappings/demo-variants.ts
  LIVESHELF_TOPIC_PREFIX: shop
  LIVESHELF_CONNECT_URL: http://connect:8083

x-checks: &checks
  interval: 5s
  timeout: 10s
  retries: 30

services:
  postgres:
    image: postgres:18.7
    command: [postgres, -c, wal_level=logical, -c, max_slot_wal_keep_size=2GB]
    environment:
      POSTGRES_PASSWORD: shop
      POSTGRES_DB: shop
    configs:
      - { source: schema, target: /docker-entrypoint-initdb.d/1.sql }
      - { source: populate, target: /docker-entrypoint-initdb.d/2.sql }
      - { source: fill, target: /docker-entrypoint-initdb.d/3.sql }
    volumes: [postgres:/var/lib/postgresql]
    healthcheck:
      <<: *checks
      # Over TCP, as the server that fills the database listens only on a socket.
      test: [CMD, pg_isready, -h, 127.0.0.1]

  kafka:
    image: apache/kafka:4.4.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: [kafka:/var/lib/kafka/data]
    healthcheck:
      <<: *checks
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "localhost:9092"]

  connect:
    image: quay.io/debezium/connect:3.7.1.Final
    environment:
      BOOTSTRAP_SERVERS: kafka:9092
      GROUP_ID: connect
      CONFIG_STORAGE_TOPIC: connect-configs
      OFFSET_STORAGE_TOPIC: connect-offsets
      STATUS_STORAGE_TOPIC: connect-statuses
    depends_on:
      kafka: { condition: service_healthy }
    healthcheck:
      <<: *checks
      test: [CMD, curl, --fail, --silent, "http://connect:8083/connectors"]

  redis:
    image: redis:7.4.2
    command: [redis-server, --appendonly, "yes"]
    volumes: [redis:/data]
    healthcheck:
      <<: *checks
      test: [CMD, redis-cli, ping]

  # Registers the connector, and ends.
  register:
    build: .
    command: [debezium-config]
    environment: *source
    depends_on:
      postgres: { condition: service_healthy }
      connect: { condition: service_healthy }
    healthcheck: { disable: true }

  liveshelf:
    build: .
    command: [run]
    init: true
    restart: unless-stopped
    environment:
      <<: *source
      LIVESHELF_KAFKA_BROKERS: kafka:9092
      REDIS_URL: redis://redis
      LIVESHELF_QUERY_KEY: ${LIVESHELF_QUERY_KEY:?Make a key with openssl rand -hex 24}
      LIVESHELF_ADMIN_KEY: ${LIVESHELF_ADMIN_KEY:?Make a key with openssl rand -hex 24}
    ports: ["127.0.0.1:7070:7070"]
    volumes: [liveshelf:/data]
    depends_on:
      register: { condition: service_completed_successfully }
      redis: { condition: service_healthy }
    healthcheck:
      <<: *checks
      test: [CMD, node, -e, "fetch('http://127.0.0.1:7070/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"]

configs:
  schema: { file: demo/schema.sql }
  populate: { file: demo/populate.sql }
  fill: { content: "select populate_shop(5000, 1);" }

volumes:
  postgres:
  kafka:
  redis:
  liveshelf:
