"""Figures. Each network has a module here with `draw(figure, image, result)`."""
