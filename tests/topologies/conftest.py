import pytest

from tests.topologies.servers import Certificates, Servers


@pytest.fixture
def servers(tmp_path):
    with Servers(tmp_path) as made:
        yield made


@pytest.fixture
def tls(tmp_path):
    return Certificates(tmp_path)
