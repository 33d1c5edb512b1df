import threading

import pytest

from hwrkit.kernels.threads import meanwhile


@pytest.mark.parametrize("threads", [1, 2])
def test_work_on_the_side_takes_a_thread_only_where_one_is_allowed(monkeypatch, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
    used = set()
    with meanwhile(lambda: used.add(threading.get_ident())):
        used.add(threading.get_ident())
    assert len(used) == threads
    with pytest.raises(ZeroDivisionError), meanwhile(lambda: 1 / 0):
        pass
