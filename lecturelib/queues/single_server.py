"""What M/G/1, G/M/1 and G/G/1 share: given the mean wait, Little's law gives the other means."""

from dataclasses import dataclass

from lecturelib.queues.erlang import ROUNDING
from lecturelib.queues.model import Model
from lecturelib.validation import UnstableError


@dataclass(frozen=True, kw_only=True)
class SingleServer(Model):
    """One server and unlimited waiting room. A subclass supplies `_means` and `mean_wait`."""

    @property
    def _means(self) -> tuple[float, float]:
        """E A and E S."""
        raise NotImplementedError

    @property
    def mean_wait(self) -> float:
        """E W."""
        raise NotImplementedError

    @property
    def utilization(self) -> float:
        """ρ = E S / E A."""
        self._require_stable()
        return self._means[1] / self._means[0]

    @property
    def throughput(self) -> float:
        """λ = 1 / E A, since everyone is served."""
        self._require_stable()
        return 1 / self._means[0]

    @property
    def mean_response(self) -> float:
        """E T = E W + E S."""
        return self.mean_wait + self._means[1]

    @property
    def mean_in_queue(self) -> float:
        """E N_q = λ E W."""
        return self.throughput * self.mean_wait

    @property
    def mean_in_system(self) -> float:
        """E N = λ E T."""
        return self.throughput * self.mean_response

    def _require_stable(self) -> None:
        gap, service = self._means
        if service >= gap * (1 - ROUNDING):
            raise UnstableError(
                f"no steady state: the load is ρ = {service / gap:.6g}, and must be below 1. "
                f"Bring the mean service time, {service:.6g}, below the mean gap between "
                f"arrivals, {gap:.6g}, or add servers."
            )
