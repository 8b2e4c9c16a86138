"""Running independent fits through joblib, on whichever backend the caller has chosen."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from lassokit.core import checks
from lassokit.core.alerts import quietly
from lassokit.core.progress import Progress
from lassokit.core.threads import one_blas_thread

Result = TypeVar("Result")


def run_jobs(label: str, jobs: Sequence[Callable[[], Result]], n_jobs: int | None) -> list[Result]:
    """Call each job, with a progress bar, and return the results in order.

    A job is a `functools.partial` of a module's function, so that every backend can pickle it. It
    runs on one BLAS thread, so the results do not depend on ``n_jobs``. It also runs `quietly`,
    because a worker's warning may never reach the user: return the gaps, and warn once.
    """
    from joblib import Parallel, delayed

    if n_jobs is not None:
        n_jobs = checks.as_n_jobs(n_jobs)
    try:
        parallel = Parallel(n_jobs, prefer="threads", return_as="generator")
    except ValueError:  # some backends, such as multiprocessing, hand over all results at the end
        parallel = Parallel(n_jobs, prefer="threads")
    results = []
    with Progress(label, len(jobs)) as progress, one_blas_thread():
        # No arguments: Dask would store a bare array on one worker, and lose it if that one died.
        for result in parallel(delayed(partial(_run, job))() for job in jobs):
            results.append(result)
            progress.advance()
    return results


def _run(job: Callable[[], Result]) -> Result:
    with quietly(), one_blas_thread():
        return job()
