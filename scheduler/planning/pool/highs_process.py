"""Reads a linear programme and writes its solution. It runs on its own, and so imports nothing of the project."""

from __future__ import annotations

import datetime as dt
import sys

from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2
from ortools.math_opt.core.python import solver


def main(seconds: float) -> None:
    model = model_pb2.ModelProto.FromString(sys.stdin.buffer.read())
    settings = parameters_pb2.SolveParametersProto(lp_algorithm=parameters_pb2.LP_ALGORITHM_BARRIER)
    settings.time_limit.FromTimedelta(dt.timedelta(seconds=min(seconds, 86_400)))
    settings.highs.string_options["run_crossover"] = "choose"  # only where the barrier method ends imprecise
    settings.highs.int_options["threads"] = 1
    result = solver.solve(
        model,
        parameters_pb2.SOLVER_TYPE_HIGHS,
        parameters_pb2.SolverInitializerProto(),
        settings,
        model_parameters_pb2.ModelSolveParametersProto(),
        None,
        callback_pb2.CallbackRegistrationProto(),
        None,
        None,
    )
    sys.stdout.buffer.write(result.SerializeToString())


if __name__ == "__main__":
    main(float(sys.argv[1]))
