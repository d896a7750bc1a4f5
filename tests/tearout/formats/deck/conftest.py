import pytest

import explicit as ex
from tearout.formats.deck import deck_job, deck_mesh


@pytest.fixture
def save(tmp_path):
    def write(text, name="job.inp"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def read(save):
    return lambda text, **settings: deck_job(save(text), settings)[0]


@pytest.fixture
def mesh_of(save):
    return lambda text: deck_mesh(save(text))


@pytest.fixture
def refusal(read):
    def message(text):
        with pytest.raises(ex.InputError) as caught:
            read(text)
        return str(caught.value)

    return message
