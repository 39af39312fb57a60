"""Draws the charts of mmpps.report with pyqtgraph: on the screen, and into files."""
