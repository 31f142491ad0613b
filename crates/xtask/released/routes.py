"""The HTTP routes, from the OpenAPI description. The service's tests hold the service to that description."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped]

Node = dict[str, Any]


class _Description:
    def __init__(self, document: Node) -> None:
        self.document = document

    def follow(self, node: Node) -> Node:
        while "$ref" in node:
            steps = node["$ref"].split("/")[1:]
            node = self.document
            for step in steps:
                node = node[step]
        return node

    def schema(self, subject: str, schema: Node, is_request: bool) -> Iterator[str]:
        schema = self.follow(schema)
        yield f"{subject}: {schema.get('type', 'any')}"
        if "default" in schema:
            yield f"{subject} defaults to {schema['default']}"
        for word in [*schema.get("enum", []), *schema.get("x-extensible-enum", [])]:
            yield f"{subject} may be {word}"
        if "items" in schema:
            yield from self.schema(f"{subject}[]", schema["items"], is_request)
        for name, inner in schema.get("properties", {}).items():
            yield from self.schema(f"{subject}.{name}", inner, is_request)
        required = sorted(schema.get("required", []))
        if not is_request:
            yield from (f"{subject}.{name} is always there" for name in required)
        elif "properties" in schema:
            yield f"{subject} requires [{', '.join(required)}]"

    def body(self, subject: str, body: Node, is_request: bool) -> Iterator[str]:
        for media_type, content in self.follow(body).get("content", {}).items():
            yield f"{subject} as {media_type}"
            if "schema" in content:
                yield from self.schema(f"{subject} body", content["schema"], is_request)

    def operation(self, route: str, operation: Node) -> Iterator[str]:
        yield f"{route} is {operation['operationId']}"
        parameters = [self.follow(parameter) for parameter in operation.get("parameters", [])]
        parameters = [parameter for parameter in parameters if parameter["in"] != "path"]
        required = sorted(parameter["name"] for parameter in parameters if parameter.get("required"))
        yield f"{route} requires the parameters [{', '.join(required)}]"
        for parameter in parameters:
            yield from self.schema(f"{route} {parameter['in']} {parameter['name']}", parameter["schema"], True)
        yield from self.body(f"{route} takes", operation.get("requestBody", {}), True)
        for status, response in operation["responses"].items():
            yield f"{route} answers {status}"
            yield from self.body(f"{route} answers {status}", response, False)


def facts(file: Path) -> Iterator[str]:
    description = _Description(yaml.safe_load(file.read_text("utf-8")))
    for path, methods in description.document["paths"].items():
        for method, operation in methods.items():
            if method in ("get", "put", "post", "delete", "patch"):
                yield from description.operation(f"{method.upper()} {path}", operation)
