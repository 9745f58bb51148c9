"""What finds the heights of the MLE: `t3` by active-set Newton, and `t4` by preconditioned BFGS."""
