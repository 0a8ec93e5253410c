"""The streams' contract as JSON Schema and AsyncAPI, generated from what the services use."""

from gridsettle.schema.streams import asyncapi, json_schema

__all__ = ["asyncapi", "json_schema"]
