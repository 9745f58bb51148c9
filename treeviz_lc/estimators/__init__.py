"""The log-concave MLE and its solvers, the mixture, k-means++ and the kernel density estimator."""
