"""From paths, folders and archives to text."""
