"""The Hull and Lifted views, which tell the story of a hull's growth."""
