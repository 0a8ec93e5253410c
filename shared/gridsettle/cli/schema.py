"""The schema command."""

import json
from typing import Annotated, Literal

from cyclopts import Parameter

from gridsettle.cli.options import RegimeFilter
from gridsettle.config.settings import Settings
from gridsettle.regimes import registry
from gridsettle.schema import asyncapi, json_schema


def schema(
    *,
    form: Annotated[Literal["asyncapi", "json-schema"], Parameter(name="--format")] = "asyncapi",
    regime: RegimeFilter = None,
    namespace: str | None = None,
) -> None:
    """Print the streams' AsyncAPI or JSON Schema. It needs no server.

    Args:
        form: Which document to print. Default: asyncapi.
        namespace: The market or portfolio in the streams' names. Default: gridsettle.
    """
    rulebooks = [registry.rulebook(name) for name in registry.regime_names(regime)]
    if form == "asyncapi":
        document = asyncapi(rulebooks, Settings.load(namespace=namespace).namespace)
    else:
        document = json_schema(rulebooks)
    print(json.dumps(document, indent=2))
