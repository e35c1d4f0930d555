# SPDX-License-Identifier: GPL-3.0-or-later
"""Weights for measured rows, and their error on stages that they were not fitted to."""

import numpy
from emulation import FIRST_TERM, MEASURED, STAGE, Array
from scipy.optimize import nnls

FOLDS = 5


def care(rows: Array) -> Array:
    """The layouts that come close to a stage's best are the ones to tell apart."""
    stages = rows[:, STAGE].astype(int)
    fastest = numpy.full(stages.max() + 1, numpy.inf)
    numpy.minimum.at(fastest, stages, rows[:, MEASURED])
    shares: Array = fastest[stages] / rows[:, MEASURED]
    return shares


def fit(rows: Array) -> Array:
    """Least squares on the relative error, with no weight below zero."""
    wanted = care(rows)
    scaled = rows[:, FIRST_TERM:] * (wanted / rows[:, MEASURED])[:, None]
    weights: Array = nnls(scaled, wanted)[0]
    return weights


def predict_unseen(rows: Array) -> Array:
    """Each row's cycles, by weights that were fitted without its stage."""
    modelled = numpy.zeros(len(rows))
    for fold in range(FOLDS):
        own = rows[:, STAGE] % FOLDS == fold
        modelled[own] = rows[own, FIRST_TERM:] @ fit(rows[~own])
    return modelled


def rms_error(rows: Array, modelled: Array) -> float:
    errors = modelled / rows[:, MEASURED] - 1
    return float(numpy.average(errors**2, weights=care(rows)**2) ** 0.5)


def report(name: str, rows: Array, modelled: Array) -> None:
    cycles = rows[:, MEASURED]
    losses = [cycles[own][modelled[own].argmin()] / cycles[own].min() - 1
              for own in (rows[:, STAGE] == s for s in numpy.unique(rows[:, STAGE]))]
    print(f"{name}: {len(rows)} layouts. On unseen stages the error is "
          f"{numpy.median(abs(modelled / cycles - 1)):.1%} at the median and "
          f"{rms_error(rows, modelled):.1%} rms; the chosen layout loses "
          f"{numpy.mean(losses):.1%} on average and {max(losses):.0%} at worst")


def worth_of_terms(rows: Array) -> list[float]:
    """How much the rms error on unseen stages grows without each term."""
    whole = rms_error(rows, predict_unseen(rows))
    return [rms_error(rows, predict_unseen(numpy.delete(rows, column, axis=1))) - whole
            for column in range(FIRST_TERM, rows.shape[1])]
