FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY Cargo.toml Cargo.lock build.rs ./
COPY crates crates
COPY migrations migrations
COPY src src
RUN cargo build --release --locked --bin plumbline

FROM debian:bookworm-slim
RUN useradd --system --uid 10001 plumbline && install -d -o plumbline /data
# The public authorities, for a Postgres server whose certificate is from one.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/target/release/plumbline /usr/local/bin/plumbline
USER 10001
# Beyond loopback the service needs a key: set PLUMBLINE_ADMIN_KEY.
ENV PLUMBLINE_LISTEN=0.0.0.0:8080 PLUMBLINE_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["plumbline", "health"]
ENTRYPOINT ["plumbline"]
CMD ["serve"]
