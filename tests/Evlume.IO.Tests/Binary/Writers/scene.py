"""The seeded scene that the other scripts here store in every format, and its truth for the tests to compare with."""
import numpy as np


class Scene:
    def __init__(self, width, height, bursts):
        random = np.random.default_rng(7)
        self.width, self.height = width, height
        # The events cross 2**24 us, where EVT3's clock wraps. Neighbours fire together, as the vector encodings expect.
        rows = [(15_900_000, 0, 0, 1), (15_900_001, width - 1, height - 1, 0)]
        for t in np.sort(random.choice(6_000_000, bursts, replace=False)) + 16_000_000:
            x, y, p = random.integers(width), random.integers(height), random.integers(2)
            steps = np.unique(np.append(random.integers(32, size=random.choice([0, 0, 1, 9])), 0))
            rows += [(t, x + step, y, p) for step in steps if x + step < width]
        self.events = np.array(rows, np.int64)
        self.t, self.x, self.y, self.p = self.events.T
        self.times = 16_500_000 + 1_250_000 * np.arange(5)
        self.exposures = 4000 + 2000 * np.arange(5)
        self.starts, self.ends = self.times - self.exposures // 2, self.times + self.exposures // 2
        ramp = np.add.outer(3 * np.arange(height), np.arange(width) // 2)
        self.frames = np.array([(ramp + 40 * i) % 256 for i in range(5)], np.uint8)
        self.triggers = [(int(t), 0, rising) for edges in zip(self.starts, self.ends) for t, rising in zip(edges, (1, 0))]

    def bursts(self):
        """(t, y, p, the x values) for each time."""
        for group in np.split(self.events, np.flatnonzero(np.diff(self.t)) + 1):
            t, _, y, p = group[0].tolist()
            yield t, y, p, group[:, 1].tolist()

    def save_truth(self):
        self.events.tofile('events.bin')
        self.frames.tofile('frames.bin')
        np.column_stack([self.times, self.exposures]).tofile('times.bin')
