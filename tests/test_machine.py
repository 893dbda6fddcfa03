import pytest

from gramless.machine import require_memory, run_tasks, thread_count


def test_each_task_runs_once_on_a_fixed_thread():
    seen = []
    run_tasks(lambda index, thread: seen.append((index, thread)), 7, 3)
    assert sorted(seen) == [(index, index % 3) for index in range(7)]


def test_an_error_in_a_worker_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run_tasks(lambda index, thread: 1 / (thread - 1), 4, 2)


def test_the_thread_cap_is_kept(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert thread_count() == 1


def test_memory_is_refused_with_the_size_and_advice():
    with pytest.raises(MemoryError, match=r"The thing needs 1,000,000\.0 GB .* Ask for less"):
        require_memory(1e15, "The thing", "Ask for less.")
