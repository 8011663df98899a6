"""Folds, the training sample, and fitting one model on one fold."""
