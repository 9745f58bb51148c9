"""The ipywidgets and bqplot side of the explorer."""
