import pytest

from gridsettle import Refusal
from gridsettle.files import ReadOptions, read_events
from tests.support.wording import assert_translates


class Read:
    """All that came of reading some files, with their folder left out of messages.

    Every refusal and remark of every test must have a code, and translate.
    """

    def __init__(self, folder, *paths, **options):
        remarks = []
        found = list(read_events(*paths, options=ReadOptions(**options), notify=remarks.append))
        for each in found:
            if isinstance(each, Refusal):
                assert_translates(each.reason, each.reason_code)
        for remark in remarks:
            assert_translates(remark, remark.coded)
        self.events = [each for each in found if not isinstance(each, Refusal)]
        self.facts = [each.fact for each in self.events]
        self.refused = [
            str(each).replace(f"{folder}/", "") for each in found if isinstance(each, Refusal)
        ]
        self.remarks = [each.replace(f"{folder}/", "") for each in remarks]

    def texts(self, field):
        """A field of each event, as it would go on the stream."""
        values = [each.values.get(field) for each in self.events]
        return [
            each.isoformat()[:16]
            if hasattr(each, "isoformat")
            else None
            if each is None
            else str(each)
            for each in values
        ]

    def clean(self, field):
        assert self.refused == []
        return self.texts(field)

    @property
    def refusal(self):
        (only,) = self.refused
        return only

    @property
    def file_refusal(self):
        assert self.events == []
        return self.refusal

    @property
    def remark(self):
        (only,) = self.remarks
        return only


@pytest.fixture
def read_paths(tmp_path):
    return lambda *paths, **options: Read(tmp_path, *paths, **options)


@pytest.fixture
def read(tmp_path, read_paths):
    def read(content, name="f.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_paths(path, **options)

    return read
