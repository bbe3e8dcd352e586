"""The end of a sweep: each search's winner is chosen, refitted, tested and stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from eegsweep.data import EventRule
from eegsweep.evaluation import Predictions
from eegsweep.search._loop.ensemble import choose_ensemble
from eegsweep.search._loop.model_saving import save_model
from eegsweep.search._policy.policy import CanRun, Policy
from eegsweep.search._problem.messages import FittedMember, Job, Refitted
from eegsweep.search._problem.problem import Problem
from eegsweep.store import Sweep, Winner, ranked


@dataclass(eq=False)
class _Refit:
    """One winner's refit, while its jobs run."""

    winner: Winner
    job: Job
    shares: list[int] = field(default_factory=list)  # that are still to be handed out
    n_shares: int = 0
    done: dict[int, Any] = field(default_factory=dict)
    is_taken: bool = False
    result: Refitted | None = None


class Winners:
    """Hands out the refits, and stores the winners. The sweep's own waits for the outer folds'.

    An outer fold's winner is never served, so its test is a blend of fits that are mostly known.
    It is refitted only to score it with channels missing, and only if there is time for that.
    """

    def __init__(
        self, folders: Mapping[int | None, Sweep], problem: Problem, budget: list[float | None]
    ) -> None:
        self._folders, self._problem, self.budget = folders, problem, budget
        stored = {outer: folder.winner() for outer, folder in folders.items()}
        self.undecided = [n for n, each in stored.items() if not each or each.budget != budget]
        if None not in self.undecided:
            self.undecided = []
        self._stored, self._refits = stored, dict[int | None, _Refit]()
        self._tests_lacking: bool | None = None
        # With the same trials and time as its winner had, only settings by hand are new.
        own = stored[None]
        self.has_searched = bool(own and own.budget[:2] == budget[:2])
        self.ended_early = own.ended_early if own and self.has_searched else None

    def next_job(self, policy: Policy, now: float, workers: int, can_run: CanRun) -> Job | None:
        if self._tests_lacking is None:
            may_lack = self._problem.corpus.may_lack
            self._tests_lacking = bool(may_lack) and policy.has_time_to_refit_outer_folds(now)
        for outer in list(self.undecided):
            refit = self._refits.get(outer) or self._choose(outer, policy, workers)
            if refit is None or not all(can_run(each["params"]) for each in refit.job.members):
                continue
            if refit.shares:
                return replace(refit.job, share=refit.shares.pop(0))
            if not refit.is_taken and len(refit.done) >= refit.n_shares:
                refit.is_taken = True
                return replace(refit.job, done=refit.done)
        self._store_own()
        return None

    def on_result(self, job: Job, result: FittedMember | Refitted) -> None:
        refit = self._refits[job.outer]
        if isinstance(result, FittedMember):
            refit.done[job.share or 0] = result
            return
        refit.result = result
        if job.outer is not None:
            self._store(job.outer, refit.winner, result)
        self._store_own()

    def _store_own(self) -> None:
        if self.undecided == [None] and (own := self._refits.get(None)) and own.result:
            self._store(None, own.winner, own.result)

    def _choose(self, outer: int | None, policy: Policy, workers: int) -> _Refit | None:
        """None if the stored winner still stands."""
        search, folder, stored = policy.searches[outer], self._folders[outer], self._stored[outer]
        problem, ensemble = self._problem.of_search(outer), None
        best = search.history.best
        if best is None:
            return None
        if problem.space.ensemble:
            ensemble = choose_ensemble(problem, folder.trials(), folder.out_of_fold)
            predictions = ensemble.pop("predictions")
        refits = stored.refits + 1 if stored else 1
        reason = self.ended_early or search.why_early()
        winner = Winner(best.number, None, refits, [], ensemble, self.budget, reason)
        # With outer folds, the test is theirs, and may have changed though this winner stands.
        if stored and _recipe(stored) == _recipe(winner) and not problem.split.outer:
            self._keep(outer, replace(stored, budget=self.budget, ended_early=winner.ended_early))
            return None
        if ensemble:
            folder.save_out_of_fold(winner.key, vars(predictions))
        job = Job(best.number, best.params, True, winner.event_rule(best), ensemble, outer)
        refit = self._refits[outer] = _Refit(winner, job)
        settings = [each["params"] for each in job.members]
        if outer is not None and not self._tests_lacking:
            known = [policy.queue.fits(setting).get(outer) for setting in settings]
            refit.job = replace(job, from_fits=True)
            refit.done = {share: fit for share, fit in enumerate(known) if fit}
        elif workers > 1 and policy.is_worth_sharing(settings):
            refit.n_shares = problem.refit_shares(len(settings))
            refit.shares = list(range(refit.n_shares))
        return refit

    def _store(self, outer: int | None, winner: Winner, refitted: Refitted) -> None:
        folder, test, predictions = self._folders[outer], refitted.test, refitted.predictions
        if outer is None:
            validated = winner.key if winner.ensemble else winner.trial
            save_model(refitted.model, folder, self._problem, winner.key, validated)
            if self._problem.split.outer:
                test, predictions = self._nested_test()
        elif refitted.lacking:
            folder.save_out_of_fold(f"{winner.key}.lacking", vars(refitted.lacking))
        winner = replace(winner, test=test, explanations=refitted.explanations)
        self._keep(outer, winner, predictions)

    def _keep(self, outer: int | None, winner: Winner, tested: Predictions | None = None) -> None:
        self._folders[outer].save_winner(winner, vars(tested) if tested else None)
        self._stored[outer] = winner
        self.undecided.remove(outer)

    def _nested_test(self) -> tuple[dict[str, Any], Predictions]:
        """Each outer fold was predicted by its own winner, under that winner's event rule."""
        parts, lacking, rules, folds = [], [], [], []
        for outer, folder in self._folders.items():
            if outer is None or not (winner := self._stored[outer]) or not winner.test:
                continue
            best = ranked(records := folder.trials())[0]
            parts.append(Predictions(**folder.test_predictions(winner.key)))
            if winner.test.get("missing_channels"):
                lacking.append(Predictions(**folder.out_of_fold(f"{winner.key}.lacking")))
            rule = winner.event_rule(best)
            rules.append(EventRule(**rule) if rule else None)
            scores, members = winner.test["scores"], winner.members(best)
            folds.append({"scores": scores, "trials": len(records), "members": members})
        test = self._problem.scorer.test(
            parts, rules, lacking if len(lacking) == len(parts) else ()
        )
        return {"protocol": "nested", **test, "folds": folds}, Predictions.join(parts)


def _recipe(winner: Winner) -> list[Any]:
    return [winner.trial, winner.ensemble and winner.ensemble["members"]]
