# One container, on port 8000:          docker compose up
# Replicas behind nginx, on port 8080:  POSTGRES_PASSWORD=… docker compose --profile replicas up proxy
# The address that one container prints has the key to its writers. Replicas need the same keys, so set them.

x-settings: &settings
  INKMESH_API_KEYS: ${INKMESH_API_KEYS:-}
  INKMESH_PAGE_KEYS: ${INKMESH_PAGE_KEYS:-}
  INKMESH_LOCAL_KEY: ${INKMESH_LOCAL_KEY:-}
  INKMESH_CORS_ORIGINS: ${INKMESH_CORS_ORIGINS:-}
  INKMESH_WORKERS: ${INKMESH_WORKERS:-1}

x-inkmesh: &inkmesh
  build: .
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 40s

x-replica: &replica
  <<: *inkmesh
  profiles: [replicas]
  networks:
    default: {aliases: [replicas]}  # The one name under which nginx finds them all.
  environment:
    <<: *settings
    INKMESH_DATABASE: postgresql://inkmesh@database/inkmesh
    FORWARDED_ALLOW_IPS: "*"  # Only nginx reaches a replica, and it names the client.
    PGPASSWORD: ${POSTGRES_PASSWORD:-}
  depends_on:
    database: {condition: service_healthy}

services:
  inkmesh:
    <<: *inkmesh
    environment: *settings
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["writers:/data"]

  replica-1: *replica
  replica-2: *replica

  proxy:
    image: nginxinc/nginx-unprivileged:1.28-alpine
    profiles: [replicas]
    read_only: true
    tmpfs: [/tmp]
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    depends_on:
      replica-1: {condition: service_healthy}
      replica-2: {condition: service_healthy}

  database:
    image: postgres:15
    profiles: [replicas]
    restart: unless-stopped
    environment:
      POSTGRES_USER: inkmesh
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, inkmesh]
      interval: 2s
      retries: 30

volumes:
  writers:
  database:
