"""Drives our Secret Manager server with Google's client.

The arguments are the server's loopback port, and `GrpcTest` or `RestTest`.
"""

import sys
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from unittest import mock

import grpc
from google.api_core import exceptions, protobuf_helpers
from google.api_core.exceptions import GoogleAPICallError as Error
from google.auth.credentials import AnonymousCredentials
from google.cloud.secretmanager_v1 import Secret, SecretManagerServiceClient
from google.cloud.secretmanager_v1.services.secret_manager_service import transports
from google.protobuf import any_pb2, json_format
from google.rpc.error_details_pb2 import BadRequest, ErrorInfo

AUTOMATIC: dict[str, Any] = {"automatic": {}}


@dataclass
class Refusal:
    message: str = ""
    details: list[Any] = field(default_factory=list)

    @property
    def violations(self) -> list[str]:
        (details,) = (each for each in self.details if isinstance(each, BadRequest))
        return [violation.field for violation in details.field_violations]

    @property
    def info(self) -> ErrorInfo:
        (info,) = (each for each in self.details if isinstance(each, ErrorInfo))
        return info


class Scenarios(unittest.TestCase):
    """What must hold over either transport."""

    def connect(self, port: int) -> SecretManagerServiceClient:
        raise NotImplementedError

    def check(self, error: Error, kind: type[Error]) -> list[Any]:
        """Asserts that `error` has the code of the class `kind`. Gives its details."""
        raise NotImplementedError

    def setUp(self) -> None:
        # Neither transport is to use credentials. This keeps it so.
        refusal = AssertionError("the client looked for default credentials")
        self.enterContext(mock.patch("google.auth.default", side_effect=refusal))
        self.client = self.enterContext(self.connect(int(sys.argv[1])))
        self.parent = self.client.common_project_path(self.id())

    @contextmanager
    def refused(self, kind: type[Error]) -> Iterator[Refusal]:
        refusal = Refusal()
        with self.assertRaises(Error) as raised:
            yield refusal
        refusal.message = raised.exception.message
        refusal.details = self.check(raised.exception, kind)

    def create(self, secret_id: str, **fields: object) -> Secret:
        secret = Secret(replication=AUTOMATIC, **fields)
        return self.client.create_secret(
            parent=self.parent, secret_id=secret_id, secret=secret
        )

    def update(self, secret: Secret, *paths: str) -> Secret:
        return self.client.update_secret(secret=secret, update_mask={"paths": paths})

    def list_ids(self, **request: object) -> list[str]:
        secrets = self.client.list_secrets({"parent": self.parent, **request})
        return [self.client.parse_secret_path(each.name)["secret"] for each in secrets]

    def test_create_names_the_secret_and_hides_what_is_input_only(self) -> None:
        created = self.create(
            "s", name="ignored", labels={"env": "prod"}, tags={"a": "b"}
        )
        self.assertEqual(created.name, self.client.secret_path(self.id(), "s"))
        self.assertEqual((created.labels, created.tags), ({"env": "prod"}, {}))
        self.assertTrue(created.etag and created.create_time)
        self.assertEqual(self.client.get_secret(name=created.name), created)

    def test_an_id_may_be_any_that_google_allows(self) -> None:
        self.create("API_Key-1")
        self.assertEqual(self.list_ids(), ["API_Key-1"])

    def test_its_pager_walks_our_tokens(self) -> None:
        ids = [f"s{number}" for number in range(7)]
        for secret_id in reversed(ids):
            self.create(secret_id)
        self.assertEqual(self.list_ids(page_size=3), ids)
        pager = self.client.list_secrets({"parent": self.parent, "page_size": 3})
        pages = [(len(page.secrets), page.total_size) for page in pager.pages]
        self.assertEqual(pages, [(3, 7), (3, 7), (1, 7)])

    def test_a_filter_holds_on_every_page(self) -> None:
        for number in range(6):
            self.create(f"s{number}", labels={"env": "prod" if number % 2 else "test"})
        found = self.list_ids(page_size=1, filter="labels.env = prod")
        self.assertEqual(found, ["s1", "s3", "s5"])

    def test_a_token_is_bound_to_its_request(self) -> None:
        self.create("a")
        self.create("b")
        token = self.client.list_secrets(
            {"parent": self.parent, "page_size": 1}
        ).next_page_token
        self.assertEqual(self.list_ids(page_token=token), ["b"])
        with self.refused(exceptions.InvalidArgument) as refusal:
            self.list_ids(page_token=token, filter="labels:env")
        self.assertEqual(refusal.violations, ["page_token"])

    def test_a_mask_updates_only_what_it_names(self) -> None:
        created = self.create(
            "s", labels={"env": "test", "team": "a"}, annotations={"k": "v"}
        )
        patch = Secret(name=created.name, labels={"env": "prod"})
        updated = self.update(patch, "labels.env")
        self.assertEqual(updated.labels, {"env": "prod", "team": "a"})
        self.assertNotEqual(updated.etag, created.etag)
        updated = self.update(patch, "labels", "create_time")
        self.assertEqual(
            (updated.labels, updated.annotations), ({"env": "prod"}, {"k": "v"})
        )
        self.assertEqual(updated.create_time, created.create_time)

    def test_a_mask_from_its_own_diff_gives_the_edited_secret(self) -> None:
        created = self.create("s", labels={"env": "test"}, annotations={"k": "v"})
        edited = Secret.deserialize(Secret.serialize(created))
        edited.labels["env"] = "prod"
        edited.annotations.clear()
        edited.rotation = {"next_rotation_time": {"seconds": 2_000_000_000}}
        mask = protobuf_helpers.field_mask(Secret.pb(created), Secret.pb(edited))
        updated = self.update(edited, *mask.paths)
        edited.etag = updated.etag
        self.assertEqual(updated, edited)

    def test_a_refused_update_changes_nothing(self) -> None:
        created = self.create("s")
        replicas = {"user_managed": {"replicas": [{"location": "here"}]}}
        patch = Secret(name=created.name, labels={"env": "prod"}, replication=replicas)
        with self.refused(exceptions.InvalidArgument) as refusal:
            self.update(patch, "lables")
        self.assertIn("labels", refusal.message)
        self.assertEqual(refusal.violations, ["update_mask"])
        with self.refused(exceptions.InvalidArgument) as refusal:
            self.update(patch, "labels", "replication")
        self.assertEqual(refusal.violations, ["secret.replication"])
        self.assertEqual(self.client.get_secret(name=created.name), created)

    def test_our_codes_are_its_exceptions(self) -> None:
        created = self.create("s")
        with self.refused(exceptions.AlreadyExists):
            self.create("s")
        updated = self.update(Secret(name=created.name, labels={"a": "b"}), "labels")
        with self.refused(exceptions.Aborted):
            self.update(created, "labels")
        with self.refused(exceptions.Aborted):
            self.client.delete_secret({"name": created.name, "etag": created.etag})
        self.client.delete_secret({"name": created.name, "etag": updated.etag})
        with self.refused(exceptions.NotFound) as refusal:
            self.client.get_secret(name=created.name)
        self.assertEqual(refusal.info.reason, "RESOURCE_NOT_FOUND")
        self.assertEqual(refusal.info.metadata["name"], created.name)

    def test_no_new_name_has_a_control_character(self) -> None:
        self.parent = self.client.common_project_path("a\nb")
        with self.refused(exceptions.InvalidArgument) as refusal:
            self.create("s")
        self.assertEqual(refusal.violations, ["parent"])

    def test_an_odd_id_passes_through_every_method(self) -> None:
        """The Rust test compares the routing headers of these calls with ours."""
        self.parent = self.client.common_location_path("a&b=c %41+é", "eu")
        name = self.create("s").name
        self.assertEqual(name, f"{self.parent}/secrets/s")
        updated = self.update(Secret(name=name, labels={"a": "b"}), "labels")
        self.assertEqual(self.client.get_secret(name=name), updated)
        self.assertEqual(list(self.client.list_secrets(parent=self.parent)), [updated])
        self.client.delete_secret(name=name)
        self.assertEqual(self.list_ids(), [])


class GrpcTest(Scenarios):
    def connect(self, port: int) -> SecretManagerServiceClient:
        options = [("grpc.enable_http_proxy", 0)]
        channel = grpc.insecure_channel(f"ipv4:127.0.0.1:{port}", options)
        transport = transports.SecretManagerServiceGrpcTransport(channel=channel)
        return SecretManagerServiceClient(transport=transport)

    def check(self, error: Error, kind: type[Error]) -> list[Any]:
        self.assertIsInstance(error, kind)
        return list(error.details)

    def test_missing_fields_are_its_field_violations(self) -> None:
        with self.refused(exceptions.InvalidArgument) as refusal:
            self.client.create_secret({"parent": self.parent})
        self.assertEqual(refusal.violations, ["secret_id", "secret"])
        self.assertEqual(refusal.info.domain, "secretmanager.googleapis.com")
        self.assertRegex(refusal.info.reason, "^[A-Z_]+$")

    def test_a_bad_name_is_a_field_violation(self) -> None:
        for name in ["secrets/s", ""]:
            with self.refused(exceptions.InvalidArgument) as refusal:
                self.client.get_secret({"name": name})
            self.assertEqual(refusal.violations, ["name"])


class RestTest(Scenarios):
    def connect(self, port: int) -> SecretManagerServiceClient:
        return SecretManagerServiceClient(
            transport="rest",
            credentials=AnonymousCredentials(),
            client_options={"api_endpoint": f"http://127.0.0.1:{port}"},
        )

    def check(self, error: Error, kind: type[Error]) -> list[Any]:
        """Here the client picks the class by the HTTP status, which codes share."""
        status = error.response.json()["error"]["status"]
        self.assertEqual((error.code, status), (kind.code, kind.grpc_status_code.name))
        details = []
        for each in error.details:
            packed = json_format.ParseDict(each, any_pb2.Any())
            detail = BadRequest() if packed.Is(BadRequest.DESCRIPTOR) else ErrorInfo()
            self.assertTrue(packed.Unpack(detail))
            details.append(detail)
        return details

    def test_missing_fields_are_its_field_violations(self) -> None:
        """The client sends `{}` for the secret, so only its id is missing."""
        with self.refused(exceptions.InvalidArgument) as refusal:
            self.client.create_secret({"parent": self.parent})
        self.assertEqual(refusal.violations, ["secret_id"])
        self.assertEqual(refusal.info.domain, "secretmanager.googleapis.com")
        self.assertRegex(refusal.info.reason, "^[A-Z_]+$")

    def test_a_bad_name_is_a_field_violation(self) -> None:
        """The client makes no URL of a name with another shape, so this one is too long."""
        with self.refused(exceptions.InvalidArgument) as refusal:
            self.client.get_secret(name=f"{self.parent}/secrets/{'s' * 9000}")
        self.assertEqual(refusal.violations, ["name"])

    def test_an_update_without_a_mask_changes_what_it_sends(self) -> None:
        created = self.create("s", labels={"env": "test"}, annotations={"k": "v"})
        patch = Secret(name=created.name, labels={"myKey": "a"})
        updated = self.client.update_secret(secret=patch)
        self.assertEqual(
            (updated.labels, updated.annotations), ({"myKey": "a"}, {"k": "v"})
        )

    def test_a_method_that_the_server_lacks_is_unimplemented(self) -> None:
        with self.refused(exceptions.MethodNotImplemented):
            self.client.access_secret_version(
                name=f"{self.parent}/secrets/s/versions/1"
            )


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], sys.argv[2]])
