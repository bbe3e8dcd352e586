"""Ray Tune and Optuna: the searcher, the trial and the cache of steps."""
