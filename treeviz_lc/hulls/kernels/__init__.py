"""The compiled machinery under the tents."""
