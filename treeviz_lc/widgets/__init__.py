"""The explorer. `model` holds state and computes, `drawing` turns both into scenes, and `page` shows them."""
