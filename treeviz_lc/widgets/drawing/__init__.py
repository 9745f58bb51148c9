"""Pictures as plain lists of shapes, which the page and the exporter both show."""
