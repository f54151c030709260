"""Records that several tests share."""

from pathlib import Path

import numpy as np

import symrep as sr

BEARINGS = Path(__file__).parents[2] / "notebooks" / "data" / "ball_bearings.csv"


def censored(times, limits):
    return sr.LifetimeData(np.minimum(times, limits), times <= limits)


def fleet(size=400, seed=1, unit=1.0):
    """Weibull lives of shape 3 and scale 60, watched for 25 years from an age that the unit must have reached."""
    generator = np.random.default_rng(seed)
    lives = 60 * generator.weibull(3, size)
    entry = np.maximum(generator.uniform(-20, 60, size), 0)
    lives, entry = lives[lives > entry], entry[lives > entry]
    return sr.LifetimeData(np.minimum(lives, entry + 25) * unit, lives <= entry + 25, entry * unit)
