# POSTGRES_PASSWORD=... PLUMBLINE_ADMIN_KEY=... docker compose up --build
services:
  plumbline:
    build: .
    environment:
      DATABASE_URL: postgres://plumbline@database/plumbline
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
      PLUMBLINE_ADMIN_KEY: ${PLUMBLINE_ADMIN_KEY:?choose a first key}
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      database:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped

  database:
    image: postgres:17
    environment:
      POSTGRES_USER: plumbline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "plumbline"]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
