# `buf generate` needs the plugin on PATH. examples/buf/generate puts it there and runs it.
version: v2
clean: true
inputs:
  - directory: examples/buf/proto
plugins:
  - local: protoc-gen-rust-aip
    out: examples/buf/src/generated
    strategy: all
    opt:
      - messages
      - tonic
      - no_transport
      - lint=deny
