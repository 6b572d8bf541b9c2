version: v2
modules:
  - path: examples/buf/proto
  # The google.api annotations. A project with network access drops this module and lists
  # buf.build/googleapis/googleapis under `deps`.
  - path: protoc-gen-rust-aip/src/builder/protos
