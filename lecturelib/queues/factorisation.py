"""Spectral factorisation of L_A(−θ) L_S(θ) − 1 when A and S are phase-type."""

from typing import Any

import numpy as np
from scipy.linalg import block_diag, schur

from lecturelib.distributions.base import Law
from lecturelib.distributions.discrete import Deterministic
from lecturelib.distributions.phase_type import PhaseType
from lecturelib.queues.waits import Sometimes


class Factorisation:
    """The zeros and poles, and the laws that those in the left half-plane determine.

    Let A be (β, B) with exit rates b, and S be (α, T) with exit rates t. The poles are the
    eigenvalues of T and −B, and the zeros those of M = [[T, tβ], [−bα, −B]]. Multiplying out
    polynomials would lose most digits for a long Erlang law, so the zeros are sorted in a Schur
    form of M instead. If the columns [I; Y] span the part with Re θ < 0, a rise of the walk above
    its start is a service time entered in a stage drawn from βY, and W is a chain of such rises.
    """

    def __init__(self, gap: PhaseType, service: PhaseType):
        beta, B, b = gap.initial, gap.generator, gap.exit_rates
        alpha, T, t = service.initial, service.generator, service.exit_rates
        M, stages = np.block([[T, np.outer(t, beta)], [-np.outer(b, alpha), -B]]), len(T)

        # The zero at θ = 0 is moved to the right, where it cannot be mistaken for its neighbour.
        null = np.r_[np.linalg.solve(-T.T, alpha), np.linalg.solve(B.T, beta)]
        shift = 1 / service.mean()
        M += shift * np.outer(null, null) / (null @ null)
        triangle, basis, found = schur(M, sort="lhp")
        if found != stages:
            raise ValueError("the load is too near 1 to tell the zeros from the imaginary axis")
        rise = np.linalg.solve(basis[:stages, :stages].T, beta @ basis[stages:, :stages])
        self.service, self.rise = service, np.maximum(rise, 0)
        self.chain = T + np.outer(t, self.rise)
        self._triangle, self._shift, self._separate = triangle, shift, (T, -B)

    def wait(self) -> Law:
        """P(W > x) = βY exp((T + tβY) x) 1."""
        if not (prob := float(self.rise.sum())):
            return Deterministic(0)
        return Sometimes(prob, PhaseType(self.rise / prob, self.chain))

    def response(self) -> Law:
        """A service time and then the rises, which is W + S in the other order."""
        return PhaseType(self.service.initial, self.chain)

    def zeros_and_poles(self) -> tuple[Any, Any]:
        """Both sorted, and without the pairs that a redundant stage adds."""
        zeros = np.linalg.eigvals(self._triangle).astype(complex)
        zeros[np.abs(zeros - self._shift).argmin()] = 0
        poles = []
        for pole in np.linalg.eigvals(block_diag(*self._separate)):
            nearest = np.abs(zeros - pole).argmin()
            if abs(zeros[nearest] - pole) < 1e-12 * abs(pole):
                zeros = np.delete(zeros, nearest)
            else:
                poles.append(pole)
        return np.sort_complex(zeros), np.sort_complex(poles)
