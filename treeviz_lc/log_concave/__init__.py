"""The public log-concave estimators. They cover the algorithms of `estimators` and the checks of `inference`."""
