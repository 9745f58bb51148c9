"""Pictures of tree space, described without pixels and without a widget.

A `Scene` lists shapes in tree-space coordinates. A `Board` says how cells are laid out in a plane or in three
dimensions. The browser and Matplotlib both draw a scene on a board, so the page and its exports agree.
"""
