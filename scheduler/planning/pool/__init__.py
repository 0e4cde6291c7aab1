"""The iteration of Zhong et al., in Python and OR-Tools alone: a master, path generation and a subproblem."""

from scheduler.planning.pool.iteration import search_pool

__all__ = ["search_pool"]
