"""Prints the names that Google's path helpers build from three ids, each after its kind and a tab."""

import sys

from google.cloud.secretmanager_v1 import SecretManagerServiceClient as Client


def main(project: str, middle: str, last: str) -> None:
    paths = {
        "project": Client.common_project_path(project),
        "location": Client.common_location_path(project, middle),
        "secret": Client.secret_path(project, middle),
        "version": Client.secret_version_path(project, middle, last),
        "topic": Client.topic_path(project, middle),
    }
    for kind, path in paths.items():
        print(kind, path, sep="\t")


if __name__ == "__main__":
    main(*sys.argv[1:])
