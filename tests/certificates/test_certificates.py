"""Every convex solver's certificate, on awkward problems, against an independent solver."""

from collections import Counter

import pytest

from tests.certificates.cases import FAMILIES
from tests.certificates.judge import judge

SAMPLE, LONG_RUN = range(12), range(12, 212)


def judge_all(family, seeds):
    counts, failures = Counter(fits=len(seeds), converged=0, rivalled=0), []
    for seed in seeds:
        try:
            converged, rivalled = judge(family, seed)
        except Exception as error:
            failures.append(f"seed {seed}: {type(error).__name__}: {str(error).splitlines()[0]}")
        else:
            counts.update(converged=int(converged), rivalled=int(rivalled))
    print(f"\n{family}: {dict(counts)}")
    assert not failures, "\n".join(failures)
    assert counts["rivalled"] >= len(seeds) / 2, "cvxpy was too inaccurate to show a false gap"


@pytest.mark.parametrize("family", FAMILIES)
def test_a_sample_of_certificates(family):
    judge_all(family, SAMPLE)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_many_certificates(family):
    judge_all(family, LONG_RUN)
