"""Simulated machines that are unlike the real data sets, and unlike one another."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from service import Json

Array = NDArray[np.float64]
Random = np.random.Generator
Noise = Callable[[Random, tuple[int, ...]], Array]

DT = 0.2


def gaussian(random: Random, shape: tuple[int, ...]) -> Array:
    return random.standard_normal(shape)


def heavy_tailed(random: Random, shape: tuple[int, ...]) -> Array:
    return random.standard_t(3, shape) / 3**0.5


def coloured(random: Random, shape: tuple[int, ...]) -> Array:
    noise = random.standard_normal(shape)
    for step in range(1, shape[0]):
        noise[step] = 0.9 * noise[step - 1] + 0.19**0.5 * noise[step]
    return noise


@dataclass(frozen=True)
class Fault:
    """From `onset` on, one channel gets a push or more noise, both in process noise sigmas."""

    channel: int
    onset: int
    push: float = 0.0
    extra_noise: float = 0.0


@dataclass(frozen=True)
class Chain:
    """Pendulums joined by springs and driven by one force. Channels are the angles, then the rates."""

    pendulums: int = 1
    noise: Noise = gaussian
    process_std: float = 0.02
    sensor_std: float = 0.005
    quantum: float = 0.0
    unit_variation: float = 0.0
    # The same start and force in every run, as on a programmed test bench.
    programmed: bool = False

    def runs(
        self,
        random: Random,
        count: int,
        samples: int,
        stiffness: float = 1.0,
        fault: Fault | None = None,
    ) -> list[Json]:
        size = self.pendulums
        shape = (samples, count, 2 * size)
        force = coloured(random, (samples, count, 1))
        state = 0.5 * random.standard_normal(shape[1:])
        if self.programmed:
            force = np.sin(0.15 * np.arange(samples))[:, None, None] + 0.0 * force
            state *= 0.02
        stiff = stiffness * (1 + self.unit_variation * random.standard_normal((count, size)))
        noise_level = np.exp(5 * self.unit_variation * random.standard_normal((count, 1)))
        kicks = self.noise(random, shape) * noise_level
        if fault is not None:
            after = kicks[fault.onset :, :, fault.channel]
            after += fault.push + fault.extra_noise * random.standard_normal(after.shape)

        states = np.empty(shape)
        for sample in range(samples):
            states[sample] = state
            angle, rate = state[:, :size], state[:, size:]
            coupling = np.roll(angle, 1, axis=1) + np.roll(angle, -1, axis=1) - 2 * angle
            drive = 0.3 * force[sample] * np.cos(np.arange(size))
            rate = rate + DT * (drive + 0.3 * coupling - stiff * np.sin(angle) - 0.1 * angle - 0.4 * rate)
            state = np.hstack([angle + DT * rate, rate]) + self.process_std * kicks[sample]

        states += self.sensor_std * self.noise(random, shape)
        if self.quantum:
            states = self.quantum * np.round(states / self.quantum)
        return [{"states": states[:, run].copy(), "inputs": force[:, run].copy()} for run in range(count)]


Velocity = Callable[[Array, Array], tuple[Array, Array]]


def pendulum(
    imbalance: float = 0.0, damping: float = 0.1, stiffness: float = 1.0, slip: float = 0.0
) -> Velocity:
    return lambda x, v: ((1 - slip) * v, -stiffness * np.sin(x + imbalance) - damping * v)


def oscillator(damping: float = 0.4) -> Velocity:
    return lambda x, v: (v, damping * (1 - x**2) * v - x)


def simulate(
    random: Random, velocity: Velocity, starts: Array, steps: int, process: float, observation: float = 0.0
) -> Array:
    """One of the paper's systems, as runs × samples × 2. The noises are variances."""

    def slope(state: Array) -> Array:
        return np.stack(velocity(state[:, 0], state[:, 1]), axis=1)

    states, state, h = np.empty((len(starts), steps + 1, 2)), starts, 0.3 / 4
    for sample in range(steps + 1):
        states[:, sample] = state
        for _ in range(4):
            k1 = slope(state)
            k2 = slope(state + h / 2 * k1)
            k3 = slope(state + h / 2 * k2)
            state = state + h / 6 * (k1 + 2 * k2 + 2 * k3 + slope(state + h * k3))
        state = state + process**0.5 * random.standard_normal(state.shape)
    states += observation**0.5 * random.standard_normal(states.shape)
    return states


def van_der_pol(random: Random, starts: Array, steps: int, process: float, observation: float = 0.0) -> Array:
    return simulate(random, oscillator(), starts, steps, process, observation)
