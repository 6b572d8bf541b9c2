# `buf generate` needs the three plugins on PATH. examples/buf/generate puts them there and runs it.
version: v2
clean: true
inputs:
  - directory: examples/buf/proto
plugins:
  # prost comes first, because the other two each add an include! to its file.
  - local: protoc-gen-prost
    out: examples/buf/src/generated
    strategy: all
  - local: protoc-gen-tonic
    out: examples/buf/src/generated
    strategy: all
    opt:
      - no_transport
  - local: protoc-gen-rust-aip
    out: examples/buf/src/generated
    strategy: all
    opt:
      - include
      - tonic
      - lint=deny
