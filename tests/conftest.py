import pytest

from pygsp_fgft._kernels import cpu


@pytest.fixture(params=cpu.supported_paths())
def vector_path(request):
    """Run a test on each vector path of this processor, the portable one included."""
    before = cpu.current_path()
    cpu.use_path(request.param)
    yield request.param
    cpu.use_path(before)
