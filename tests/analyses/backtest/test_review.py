import threading

import numpy as np
import pytest
from arch.univariate.backtest import traffic_light
from scipy import stats

from engine import StressboardError
from engine.analyses.backtest import coverage, shortfall
from engine.analyses.backtest.capital import add_on
from engine.analyses.backtest.review import Review, league
from engine.report.topics.backtest import league_table, review_record, verdict
from engine.runtime.jobs import Job


def review(days, hits, level=0.99, model="m", var=1.0):
    pnl = np.zeros(days)
    pnl[list(hits)] = -1.2 * var
    dates = np.datetime64("2010-01-01") + np.arange(days)
    return Review(model, level, dates, pnl, np.full(days, var), np.full(days, 1.2 * var))


def test_the_mathworks_example():
    firsts = np.arange(53) * 19 + 5
    found = review(1043, [*firsts, *firsts[:4] + 1], 0.95)
    assert found.kupiec == pytest.approx((0.46147, 0.49694), abs=1e-5)
    assert found.christoffersen[0][0] == pytest.approx(0.25866, abs=1e-5)
    assert found.christoffersen[1] == pytest.approx((0.72013, 0.69763), abs=1e-5)


@pytest.mark.parametrize(("count", "p"), [(17, 0.2105), (30, 0.1404), (31, 0.0958), (36, 0.0095)])
def test_published_kupiec_values(count, p):
    assert review(2267, range(count)).kupiec[1] == pytest.approx(p, abs=1e-4)


def test_published_regions():
    assert [coverage.accepted_counts(1708, p) for p in (0.01, 0.0075, 0.005)] == [(10, 25), (7, 20), (4, 14)]


def test_basel_zones_and_add_ons():
    lights = [review(300, range(60, 60 + count)).light for count in range(12)]
    assert lights == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2
    assert add_on(np.arange(12), 0.01).tolist() == [0] * 5 + [0.40, 0.50, 0.65, 0.75, 0.85, 1, 1]
    for count in range(25):
        found = review(120, range(count), 0.95)
        assert found.light == traffic_light(found.pnl, found.var, 0.05, 120).zone


def test_capital_against_a_plain_loop():
    rng = np.random.default_rng(0)
    var, pnl = rng.uniform(1.5, 2.5, 600), rng.standard_normal(600)
    var[400] = 40
    found = Review("m", 0.99, np.datetime64("2010-01-01") + np.arange(600), pnl, var)
    for day in (59, 300, 400, 599):
        count = sum(-pnl[t] > var[t] for t in range(max(day - 250, 0), day))
        k = 3 + ([0] * 5 + [0.4, 0.5, 0.65, 0.75, 0.85] + [1] * 250)[count]
        assert found.capital[day] == pytest.approx(10**0.5 * max(var[day], k * var[day - 59 : day + 1].mean()))
    assert np.isnan(found.capital[58])


def test_no_exception_is_green_and_fails_as_too_cautious():
    found = review(250, [])
    assert (found.light, found.verdict) == ("green", "Fails: too few")
    assert found.kupiec[1] == pytest.approx(0.025, abs=5e-4)
    assert (found.time_between, found.mcneil_frey, found.z2[0]) == (None, None, 1)


def test_only_exceptions_give_finite_figures():
    found = review(250, range(250))
    assert (found.light, found.faults) == ("red", ("too many",))
    assert all(np.isfinite(x) for x in review_record(found).values() if isinstance(x, float))
    assert "nan" not in str(league_table([found, review(30, [])]).text_rows())


def test_verdicts_say_why_and_rank_by_quantile_loss():
    even = range(50, 1000, 100)
    reviews = [
        review(1000, range(10), model="evt-copula"),
        review(1000, even, model="wide", var=2),
        review(1000, even, model="tight"),
    ]
    assert [found.model for found in league(reviews)] == ["tight", "wide", "evt-copula"]
    assert reviews[2].quantile_loss == pytest.approx((990 * 0.01 + 10 * 0.99 * 0.2) / 1000)
    assert "2 of the 3 one-day models pass" in verdict(reviews)
    assert "tight is the best" in verdict(reviews)
    assert "GARCH with a t copula fails with 10 exceptions" in verdict(reviews[:1])
    assert "clustered" in verdict(reviews[:1])
    model, judged, *_, light = league_table(reviews).text_rows()[-1][:5]
    assert (model, judged, light) == ("GARCH with a t copula", "Fails: clustered", "Green, as it ignores timing")


def test_time_between_failures_is_haas_statistic():
    waits = np.array([3, 1, 40])
    ratios = [0.05 * 0.95 ** (n - 1) / (1 / n * (1 - 1 / n) ** (n - 1)) for n in waits.tolist()]
    assert review(60, waits.cumsum() - 1, 0.95).time_between[0] == pytest.approx(-2 * np.log(ratios).sum())


def test_the_published_critical_value_of_z2():
    var, es = np.full(250, 1.96), np.full(250, 2.338)
    assert shortfall.acerbi_szekely(np.zeros(250), var, es, 0.025)[1] == pytest.approx(-0.70, abs=0.04)


def test_simulated_tests_have_their_size_and_power():
    rng, law = np.random.default_rng(1), stats.t(6)
    var = np.full(1000, law.isf(0.025))
    es = np.full(1000, law.expect(lb=var[0]) / 0.025)

    def rejections(stretch):
        found = []
        for _ in range(150):
            losses = rng.standard_t(6, 1000)
            losses = np.where(losses > var, var + stretch * (losses - var), losses)
            waits = coverage.time_between_failures(losses > var, 0.025)[1]
            found.append(
                [waits, shortfall.mcneil_frey(losses, var, es), shortfall.acerbi_szekely(losses, var, es, 0.025)[2]]
            )
        return np.mean(np.array(found) < 0.05, axis=0)

    assert rejections(1).max() < 0.1
    assert rejections(4)[1:].min() > 0.8


def test_a_job_keeps_what_is_done_when_cancelled_and_goes_on_after_a_failure():
    started, release = threading.Event(), threading.Event()

    def slow(progress):
        started.set()
        release.wait()
        progress(0.5, "")
        return 2

    def failing(progress):
        raise StressboardError("no fit")

    job = Job({"quick": lambda progress: 1, "bad": failing, "slow": slow})
    started.wait()
    job.cancel()
    release.set()
    job.wait()
    assert (job.answers, job.errors) == ({"quick": 1}, {"bad": "no fit"})
    job.resume()
    job.wait()
    assert job.answers == {"quick": 1, "slow": 2}
