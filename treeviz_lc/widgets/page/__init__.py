"""The explorer's page: ipywidgets for the controls, bqplot for the charts, and a `Display` for the boards."""
