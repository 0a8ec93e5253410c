"""Asking a service's port on loopback."""

import httpx
from prometheus_client.parser import text_string_to_metric_families

_client = httpx.Client(trust_env=False, timeout=60)


def get(port, path, **options):
    """The answer, or None while nothing listens."""
    try:
        return _client.get(f"http://127.0.0.1:{port}{path}", **options)
    except httpx.TransportError:
        return None


def status(port, path):
    answer = get(port, path)
    return answer and answer.status_code


def samples(port):
    answer = get(port, "/metrics")
    families = text_string_to_metric_families(answer.text if answer else "")
    return [sample for family in families for sample in family.samples]


def metric(port, name, **labels):
    """The one sample of gridsettle_NAME with these labels, or None."""
    found = [
        sample.value
        for sample in samples(port)
        if sample.name == f"gridsettle_{name}" and labels.items() <= sample.labels.items()
    ]
    assert len(found) <= 1
    return found[0] if found else None
