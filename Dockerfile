ARG BUILD_IMAGE=rust:1-slim-bookworm
ARG RUN_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path . --root /installed && rm -rf target

FROM ${RUN_IMAGE}
COPY --from=build /installed/bin/agglo /usr/local/bin/agglo
COPY scripts/container-entry /usr/local/bin/container-entry
COPY LICENSE-MIT LICENSE-APACHE /usr/share/doc/agglo/
WORKDIR /model
USER 1000:1000
ENTRYPOINT ["/bin/sh", "/usr/local/bin/container-entry"]
CMD []
