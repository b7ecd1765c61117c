"""Rows too small to matter are taken out of a result."""

from support.optima import LATER, case, mixer
from support.plants import stocked
from support.problems import opening
from ullage.network import Schedule, Transfer
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.finishing.tokens import token_rows, without_tokens
from ullage.scheduler.solvers.budget import Budget


def test_token_lifts_are_taken_out():
    scenario = case(LATER, east=stocked(50), west=stocked(50), mixer=mixer(5))
    lifts = [
        Transfer("east", "ship", "premium", 20, 25, 39.95),
        Transfer("west", "ship", "premium", 21, 22, 0.02),
        Transfer("west", "ship", "premium", 26, 27, 0.03),
    ]
    untidy = judge(problem := opening(scenario), Schedule((), tuple(lifts)))
    assert token_rows(problem, untidy.schedule) == lifts[1:]
    tidy = without_tokens(untidy, Budget())
    assert [(row.source, row.amount) for row in tidy.schedule.transfers] == [("east", 40)]


def test_a_small_lift_that_serves_an_order_stays():
    scenario = case(LATER, east=stocked(39.95), west=stocked(0.05), mixer=mixer(5))
    lifts = [
        Transfer("east", "ship", "premium", 20, 25, 39.95),
        Transfer("west", "ship", "premium", 21, 22, 0.05),
    ]
    needed = judge(opening(scenario), Schedule((), tuple(lifts)))
    assert without_tokens(needed, Budget()).cost == 0
