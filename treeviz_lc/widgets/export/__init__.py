"""Pictures, animations and web pages of an explorer, made with no browser."""
