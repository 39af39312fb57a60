"""A few small neural networks whose mean gives quantiles, and their training on the pinball loss."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mmpps.arrays import Floats
from mmpps.work import Progress, quiet

Singles = NDArray[np.float32]

LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
MIDDLE = 3
FROM_STEPS = np.array(
    [[np.sign(k - MIDDLE) * (min(k, MIDDLE) <= j <= max(k, MIDDLE)) for k in range(7)] for j in range(7)],
    np.float32,
)
"""Turns steps (the median, and each other quantile's distance from its inner neighbour) into quantiles."""
FROM_STEPS[MIDDLE] = 1
_IS_DISTANCE = np.arange(len(LEVELS)) != MIDDLE
_BATCH = 128
_CHUNK = 4096


@dataclass(frozen=True, eq=False)
class Examples:
    """`inputs[row, input]`, the `change` of level that followed, and each row's `weight` in the loss."""

    inputs: Singles
    change: Singles
    weight: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """`arrays` are each layer's weights [member, in, out] and biases [member, 1, out], in turn."""

    arrays: tuple[Singles, ...]

    @classmethod
    def read(cls, path: Path) -> "Network":
        with np.load(path) as stored:
            return cls(tuple(stored[f"arr_{index}"] for index in range(len(stored.files))))

    def write(self, path: Path) -> None:
        np.savez(path, *self.arrays)

    def steps(self, inputs: Singles) -> Floats:
        """[row, level]: the median change of level, and the distances of `FROM_STEPS`, which are above 0."""
        chunks = [inputs[start : start + _CHUNK] for start in range(0, max(len(inputs), 1), _CHUNK)]
        return np.concatenate(
            [_steps(self._layers(chunk)[-1])[0].mean(axis=0) for chunk in chunks], dtype=float
        )

    def trained(
        self,
        examples: Examples,
        *,
        centre: "Network",
        pull: float,
        rate: float,
        batches: int,
        progress: Progress = quiet,
    ) -> "Network":
        """This network after Adam on the pinball loss plus pull / 2 · |weights − centre's|².

        The learning `rate` falls to 0 over the `batches`. Rows are drawn by their weight, from a fixed seed.
        """
        network = Network(tuple(array.copy() for array in self.arrays))
        moments = [(np.zeros_like(array), np.zeros_like(array)) for array in self.arrays]
        generator = np.random.default_rng(0)
        shape = (batches, len(self.arrays[0]), _BATCH)
        times = generator.multinomial(np.prod(shape), examples.weight / examples.weight.sum())
        draws = generator.permutation(np.repeat(np.arange(len(times)), times)).reshape(shape)
        for done, rows in enumerate(draws):
            progress(done / batches)
            step = rate * (1 - done / batches) * (1 - 0.99 ** (done + 1)) ** 0.5 / (1 - 0.9 ** (done + 1))
            slopes = network.gradient(examples.inputs[rows], examples.change[rows])
            for array, home, slope, (mean, square) in zip(
                network.arrays, centre.arrays, slopes, moments, strict=True
            ):
                slope += pull * (array - home)
                mean += 0.1 * (slope - mean)
                square += 0.01 * (slope * slope + 1e-14 - square)
                array -= step * mean / np.sqrt(square)
        return network

    def gradient(self, inputs: Singles, change: Singles) -> list[Singles]:
        """Of each member's pinball loss, summed over levels and averaged over its rows, for each array."""
        layers = self._layers(inputs)
        steps, slope = _steps(layers.pop())
        over: Singles = (steps @ FROM_STEPS > change[..., None]) - LEVELS.astype(np.float32)
        back = over @ FROM_STEPS.T * slope / change.shape[-1]
        slopes: list[Singles] = []
        for index in reversed(range(len(layers))):
            slopes = [layers[index].swapaxes(-1, -2) @ back, back.sum(axis=1, keepdims=True), *slopes]
            if index:
                back = back @ self.arrays[2 * index].swapaxes(1, 2) * (layers[index] > 0)
        return slopes

    def _layers(self, inputs: Singles) -> list[Singles]:
        layers = [inputs]
        for index in range(0, len(self.arrays), 2):
            values = layers[-1] @ self.arrays[index]
            values += self.arrays[index + 1]
            layers.append(np.maximum(values, 0, out=values) if index + 2 < len(self.arrays) else values)
        return layers


def _steps(outputs: Singles) -> tuple[Singles, Singles]:
    """The steps and their derivatives. A distance is (x + √(x² + 1)) / 2, a cheap softplus, of x − 0.5."""
    shifted = outputs - 0.5
    root = np.sqrt(shifted * shifted + 1)
    distance = (shifted + root) / 2
    return np.where(_IS_DISTANCE, distance, outputs), np.where(_IS_DISTANCE, distance / root, 1)
