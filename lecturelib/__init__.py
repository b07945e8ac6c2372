"""The library of the queueing course: ``import lecturelib as ll``.

A name is imported when it is first used, so that a sheet's self-check does not wait for scipy
and the mathematics never loads matplotlib.
"""

from importlib import import_module
from typing import Any

_NAMES = {
    "validation": ["UnstableError"],
    "tables": ["Table"],
    "distributions.gamma": ["Exponential", "Erlang", "Gamma"],
    "distributions.phase_type": ["PhaseType", "Hyperexponential", "Hypoexponential", "Coxian"],
    "distributions.discrete": ["Deterministic", "Discrete"],
    "distributions.fitting": ["fit_two_moments"],
    "distributions.inversion": ["invert_laplace", "invert_pgf"],
    "distributions.adapter": ["as_law"],
    "markov.chain": ["MarkovChain"],
    "markov.process": ["MarkovProcess"],
    "markov.birth_death": ["BirthDeath"],
    "markov.poisson": ["PoissonProcess"],
    "queues.erlang": ["erlang_b", "erlang_c"],
    "queues.mmsk": ["MMsK"],
    "queues.finite_source": ["FiniteSource"],
    "queues.erlang_a": ["ErlangA"],
    "queues.ggs": ["GGs"],
    "queues.sizing": ["servers_needed", "max_load"],
    "queues.mg1": ["MG1"],
    "queues.gm1": ["GM1"],
    "queues.gg1": ["GG1"],
    "queues.time_sharing": ["TimeSharing"],
    "queues.priorities": ["Priorities"],
    "networks.open": ["OpenNetwork"],
    "networks.closed": ["ClosedNetwork"],
    "simulation.api": ["simulate"],
    "simulation.estimates": ["estimate"],
    "simulation.comparison": ["compare"],
    "data.reading": ["read_log"],
    "display.explorer": ["explore"],
    "display.controls": ["Slider", "Choice"],
    "display.figures": ["figure"],
    "display.agreement": ["agree"],
    "display.diagrams": ["draw"],
    "display.logs": ["examine"],
}
_MODULES = {
    "approx": "queues.approximations",
    "plot": "display.plot",
    "colors": "display.colors",
}
_HOME = {name: module for module, names in _NAMES.items() for name in names}

__all__ = [*_HOME, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _HOME:
        value = getattr(import_module(f"{__name__}.{_HOME[name]}"), name)
    elif name in _MODULES:
        value = import_module(f"{__name__}.{_MODULES[name]}")
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
