"""The algorithms of the log-concave MLE, mixtures, k-means++ and kernel estimates.

Each public estimator is a thin class in scikit-learn's style. It checks its arguments, runs an algorithm on a
`Sample`, and keeps the result: an immutable `DensityModel`, which is what the package's own modules pass around.
"""
