"""The tasks that several views share."""
