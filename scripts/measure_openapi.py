"""Prints what the option `openapi` costs as an API doubles. The argument is the plugin."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from string import Template

from google.protobuf.compiler.plugin_pb2 import CodeGeneratorRequest
from google.protobuf.descriptor_pb2 import FileDescriptorSet

TOOLS = Path(__file__).resolve().parent.parent / ".tools"
HEAD = """syntax = "proto3";
package big.v1;
import "google/api/annotations.proto";
import "google/api/field_behavior.proto";
import "google/api/resource.proto";
import "google/protobuf/field_mask.proto";
"""
# Each resource holds the next, so that all of them form one cycle.
RESOURCE = Template("""
// A thing.
message Thing$n {
  option (google.api.resource) = {type: "big.example.com/Thing$n" pattern: "things$n/{thing}"};
  string name = 1;
  // Its title.
  string title = 2 [(google.api.field_behavior) = REQUIRED];
  oneof link { Thing$next next = 3; int64 size = 4; }
}
message Get$n { string name = 1; }
message List$n { string page_token = 1; int32 page_size = 2; }
message Page$n { repeated Thing$n things = 1; string next_page_token = 2; }
message Create$n { Thing$n thing = 1; }
message Update$n { Thing$n thing = 1; google.protobuf.FieldMask update_mask = 2; }
""")
RPCS = Template("""
rpc GetThing$n(Get$n) returns (Thing$n) { option (google.api.http) = {get: "/{name=things$n/*}"}; }
rpc ListThing$n(List$n) returns (Page$n) { option (google.api.http) = {get: "/things$n"}; }
rpc CreateThing$n(Create$n) returns (Thing$n) { option (google.api.http) = {post: "/things$n" body: "thing"}; }
rpc UpdateThing$n(Update$n) returns (Thing$n) {
  option (google.api.http) = {patch: "/{thing.name=things$n/*}" body: "thing"};
}
""")


def write_request(folder: Path, resources: int) -> Path:
    numbers = [{"n": n, "next": (n + 1) % resources} for n in range(resources)]
    messages, rpcs = ("".join(map(it.substitute, numbers)) for it in (RESOURCE, RPCS))
    (folder / "big.proto").write_text(f"{HEAD}{messages}service Big {{{rpcs}}}")
    includes = [f"-I{it}" for it in (folder, TOOLS / "googleapis", TOOLS / "include")]
    outputs = ["--include_imports", "--include_source_info", f"-o{folder}/set"]
    subprocess.check_call([TOOLS / "bin/protoc", *includes, *outputs, "big.proto"])
    request = CodeGeneratorRequest(
        file_to_generate=["big.proto"],
        parameter="openapi,only=pagers",
        proto_file=FileDescriptorSet.FromString((folder / "set").read_bytes()).file,
    )
    (folder / "request").write_bytes(request.SerializeToString())
    return folder / "request"


def measure(plugin: str, request: Path) -> tuple[float, int]:
    """Processor seconds, and megabytes at the peak."""
    with request.open("rb") as encoded:
        child = subprocess.Popen([plugin], stdin=encoded, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{plugin} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for resources in (500, 1000, 2000, 4000):
            request = write_request(Path(folder), resources)
            seconds, megabytes = min(measure(sys.argv[1], request) for _ in range(3))
            print(f"{4 * resources:6} bindings {seconds:6.2f} s {megabytes:6} MB")
