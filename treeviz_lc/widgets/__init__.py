"""The explorer.

`model` holds the state and does the background work. Each module of `views` says what one view computes, draws, says
and offers. `page` shows that with ipywidgets and bqplot, and sends scenes to the ES modules in `browser`.
"""
