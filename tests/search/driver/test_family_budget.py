import math
from collections import Counter

from eegsweep.search._driver.family_budget import FamilyBudget
from eegsweep.store._records import COMPLETE, FAILED, TrialRecord


def spend(families, seconds):
    """Each family is (score, seconds a trial). Returns the order of the trials, and the times."""
    allocation, order, spent = FamilyBudget(list(families), n_folds=1), [], Counter()
    while wanted := allocation.choose(list(families), seconds - spent.total()):
        score, cost = families[family := wanted[0]]
        allocation.start(family)
        state = FAILED if score is None else COMPLETE
        allocation.end(family, TrialRecord(0, {}, state, seconds=cost, score=score, folds=[{}]))
        order.append(family)
        spent[family] += cost
    return order, spent


def test_every_family_starts_in_order_and_time_then_follows_the_scores():
    order, spent = spend(
        {"weak": (0.6, 1), "good": (0.9, 1), "slow": (0.9, 20), "near": (0.86, 1)}, 900
    )
    assert order[:4] == ["weak", "good", "slow", "near"]
    assert spent["weak"] == 1
    assert spent["good"] > 2 * spent["near"] > 20
    assert math.isclose(spent["good"], spent["slow"], rel_tol=0.2)


def test_a_short_budget_never_reaches_the_costly_families():
    order, spent = spend({"cheap": (0.8, 1), "middle": (0.8, 8), "costly": (0.9, 100)}, 15)
    assert "costly" not in order
    assert spent.total() == 15


def test_a_family_that_only_fails_is_dropped():
    assert spend({"broken": (None, 1), "sound": (0.8, 1)}, 50)[0].count("broken") <= 2
