"""The dispatching environment for Gymnasium. Importing this registers "ijsp/Dispatching-v0"."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ijsp._model import arguments
from ijsp._model.choices import CriterionName, EligibleName
from ijsp._model.types import Floats
from ijsp.dispatching.environment import Environment
from ijsp.dispatching.features import Feature
from ijsp.errors import require_extra
from ijsp.instance import Instance
from ijsp.schedule import Schedule

require_extra("gym", "gymnasium", "The Gymnasium adapter")

import gymnasium  # noqa: E402

__all__ = ["DispatchingEnv"]

_Observation = NDArray[np.float32]
_LARGEST = float(np.finfo(np.float32).max)


class DispatchingEnv(gymnasium.Env[_Observation, np.int64]):
    """One episode of `Environment` at a time. This needs the extra ``gym``.

    An observation is a float32 array with shape (jobs, features), and an action is a job. Gymnasium
    allows every action at all times. So a job that is not eligible stands for the next job that is,
    counting on from job 0 after the last; an agent then gains nothing by stalling.

    Parameters
    ----------
    instance
        One shop, or several with equally many jobs and tasks, of which each reset draws one.
    eligible
        Which jobs may go next: ``"all"``, ``"active"`` or ``"non_delay"``, as in `run`.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan.
    """

    def __init__(
        self,
        instance: Instance | Iterable[Instance],
        eligible: EligibleName = "all",
        *,
        criterion: CriterionName | None = None,
    ) -> None:
        # A batch checks that the shops are alike, and chooses one criterion for them all.
        batch = Environment(instance, eligible=eligible, criterion=criterion)
        self._environments = [
            Environment(shop, eligible=eligible, criterion=batch.criterion)
            for shop in batch.instances
        ]
        self._environment = self._environments[0]
        self._mask: NDArray[np.bool_] = self._environment.reset()[1][0]
        shape = len(self._mask), len(Feature)
        self.action_space = gymnasium.spaces.Discrete(len(self._mask))
        self.observation_space = gymnasium.spaces.Box(-_LARGEST, _LARGEST, shape, np.float32)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[_Observation, dict[str, Any]]:
        """Begins an episode, and returns its first observation and an info with ``"action_mask"``.

        Parameters
        ----------
        seed
            The seed for drawing the shops of this episode and of the later ones.
        options
            Gymnasium passes this argument, and it is ignored.
        """
        super().reset(seed=seed)
        self._environment = self._environments[self.np_random.integers(len(self._environments))]
        return self._observed(*self._environment.reset())

    def step(self, action: np.int64) -> tuple[_Observation, float, bool, bool, dict[str, Any]]:
        """Appends the next task of a job.

        Parameters
        ----------
        action
            The job's number.

        Returns
        -------
        observation : numpy.ndarray
            The features, with shape (jobs, features).
        reward : float
            An episode's rewards add up to minus the midpoint of its schedule's cost.
        terminated : bool
            Whether all tasks are appended.
        truncated : bool
            Always False.
        info : dict
            The ``"action_mask"``, the ``"job"`` that was appended, and after the last step the
            ``"schedule"``.
        """
        environment, num_jobs = self._environment, len(self._mask)
        job = arguments.whole("action", np.asarray(action)[()], 0, num_jobs - 1)
        if not self._mask[job]:
            job = (job + int(np.roll(self._mask, -job).argmax())) % num_jobs
        features, mask, rewards = environment.step(np.array([job]))
        observation, info = self._observed(features, mask)
        info["job"] = job
        if environment.is_done:
            info["schedule"] = Schedule(environment.instances[0], environment.sequences[0])
        return observation, float(rewards[0]), environment.is_done, False, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Whether each job is eligible, with shape (jobs,). sb3-contrib's MaskablePPO calls it."""
        return self._mask.copy()

    def _observed(
        self, features: Floats, mask: NDArray[np.bool_]
    ) -> tuple[_Observation, dict[str, Any]]:
        self._mask = mask[0]
        # `Discrete.sample` takes a mask of int8.
        return features[0].astype(np.float32), {"action_mask": self._mask.astype(np.int8)}


gymnasium.register("ijsp/Dispatching-v0", entry_point=f"{__name__}:DispatchingEnv")
