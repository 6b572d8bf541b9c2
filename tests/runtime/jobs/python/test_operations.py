"""Follows jobs with Google's operations clients, over gRPC and over REST.

The arguments are the server's loopback port, and a file with its descriptors.
"""

import importlib
import sys
import unittest
from pathlib import Path
from typing import Any

import grpc
from google.api_core import exceptions, operation, operations_v1
from google.auth.credentials import AnonymousCredentials
from google.longrunning.operations_pb2 import Operation
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

ADDRESS = f"127.0.0.1:{int(sys.argv[1])}"
PATIENCE = 60
# The paths in Google's operations.proto. The REST client's own have a parent.
PATHS = {
    "ListOperations": ("get", "/v1/{name=operations}"),
    "GetOperation": ("get", "/v1/{name=operations/**}"),
    "DeleteOperation": ("delete", "/v1/{name=operations/**}"),
    "CancelOperation": ("post", "/v1/{name=operations/**}:cancel"),
}


def load_press() -> dict[str, Any]:
    """The classes of its messages, in the pool that the clients unpack with."""
    files = descriptor_pb2.FileDescriptorSet.FromString(Path(sys.argv[2]).read_bytes())
    (press,) = (file for file in files.file if file.package == "press")
    for path in press.dependency:
        importlib.import_module(path.replace(".proto", "_pb2").replace("/", "."))
    file = descriptor_pool.Default().AddSerializedFile(press.SerializeToString())
    types = file.message_types_by_name
    return {name: message_factory.GetMessageClass(types[name]) for name in types}


PRESS = load_press()


class GrpcTest(unittest.TestCase):
    client: Any

    def setUp(self) -> None:
        self.channel = self.enterContext(grpc.insecure_channel(ADDRESS))
        self.connect()

    def connect(self) -> None:
        self.client = operations_v1.OperationsClient(self.channel)

    def start(self, method: str, **fields: int) -> operation.Operation:
        request = PRESS[f"{method}Request"](parent="shelves/a", **fields)
        call = self.channel.unary_unary(f"/press.Press/{method}")
        started = Operation.FromString(call(request.SerializeToString(), PATIENCE))
        self.assertFalse(started.done)
        future: operation.Operation = operation.from_gapic(
            started, self.client, PRESS["Receipt"], metadata_type=PRESS["Progress"]
        )
        return future

    def names(self, condition: str) -> list[str]:
        listed = self.client.list_operations("operations", condition)
        return [each.name for each in listed]

    def test_it_follows_a_job_to_its_response(self) -> None:
        future = self.start("CopyBooks", copies=3, pause_millis=10)
        self.assertEqual(future.result(PATIENCE).count, 3)
        self.assertEqual(future.metadata.steps, 3)

    def test_it_lists_cancels_and_deletes(self) -> None:
        future = self.start("PrintBooks")
        name = future.operation.name
        self.assertEqual(self.names("done = false"), [name])
        self.assertTrue(future.cancel())
        self.assertIsInstance(future.exception(PATIENCE), exceptions.Cancelled)
        self.assertTrue(future.cancelled())
        self.assertIn(name, self.names("done = true"))
        self.client.delete_operation(name)
        with self.assertRaises(exceptions.NotFound):
            self.client.get_operation(name)


class RestTest(GrpcTest):
    def connect(self) -> None:
        options = {
            f"google.longrunning.Operations.{rpc}": [
                {"method": method, "uri": uri}
                | ({"body": "*"} if method == "post" else {})
            ]
            for rpc, (method, uri) in PATHS.items()
        }
        transport = operations_v1.OperationsRestTransport(
            host=f"http://{ADDRESS}",
            credentials=AnonymousCredentials(),
            http_options=options,
        )
        self.client = operations_v1.AbstractOperationsClient(transport=transport)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
