"""The Compare view, and the estimates that it puts beside the MLE."""
