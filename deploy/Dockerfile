# From the project's root: docker build -f deploy/Dockerfile -t vatparse:0.1.0 .

FROM debian:12-slim AS build
WORKDIR /src
COPY scripts/install-packages scripts/packages.txt scripts/
RUN scripts/install-packages build package
COPY . .
RUN make package

# The package's dependencies include the libraries that the program loads only when it needs them.
FROM debian:12-slim
COPY --from=build /src/build/vatparse_*.deb /tmp/
RUN apt-get update && \
    apt-get install --yes --no-install-recommends /tmp/vatparse_*.deb && \
    rm -rf /tmp/vatparse_*.deb /var/lib/apt/lists/*
USER 65532:65532
ENV VATPARSE_LISTEN=:8080
EXPOSE 8080
ENTRYPOINT ["vatparse"]
CMD ["serve"]
