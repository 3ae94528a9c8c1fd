import numpy as np
import pytest
from scipy import sparse

from minloss._inputs.files.matrices import read_matrix


@pytest.fixture
def read(tmp_path):
    """Read text or bytes through a file. ``read.lines`` keeps what was reported."""

    def through_a_file(content, name="K", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        found = read_matrix(path, report=through_a_file.lines.append, **options)
        return found.toarray() if sparse.issparse(found) else np.asarray(found)

    through_a_file.lines = []
    return through_a_file
