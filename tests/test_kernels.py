import numba

from fleetabm.kernels import on_first_compile


def test_compiling_is_announced_once_and_only_when_it_happens():
    double, told = numba.njit(lambda x: 2 * x), []
    double(1)
    with on_first_compile(lambda: told.append("compiling")):
        double(2)
        assert not told
        double(1.5), double(1j)
    assert told == ["compiling"]
