"""Scores from a similarity matrix of queries × examples, where query i is made from example i."""

import numpy as np

from bridge.core.activity import Array

BULLSEYE = 40
ACCEPTED_SHARE = 0.95


def best_matches(similarity: Array, classes: Array, may_match: Array) -> tuple[Array, Array]:
    """For each query, whether the best of the examples that it may match is of its class, and that one's score."""
    allowed = np.where(may_match, similarity, -np.inf)
    return classes[allowed.argmax(axis=1)] == classes, allowed.max(axis=1)


def bullseyes(similarity: Array, classes: Array) -> Array:
    """For each query, the share of its class, itself included, among its 40 best matches."""
    is_kin = classes[:, None] == classes
    best = np.argsort(-similarity, axis=1, kind="stable")[:, :BULLSEYE]
    return np.asarray(np.take_along_axis(is_kin, best, axis=1).sum(axis=1) / is_kin.sum(axis=1))


def scores_if_unlearnt(similarity: Array, classes: Array, may_match: Array) -> Array:
    """Each query's best score in a memory that lacks its class."""
    return best_matches(similarity, classes, may_match & (classes[:, None] != classes))[1]


def rejection(learnt_scores: Array, unlearnt_scores: Array) -> tuple[float, float]:
    """The threshold that accepts 95% of the learnt, and the share of the unlearnt that it rejects."""
    threshold = float(np.quantile(learnt_scores, 1 - ACCEPTED_SHARE, method="lower"))
    return threshold, float((unlearnt_scores < threshold).mean())
