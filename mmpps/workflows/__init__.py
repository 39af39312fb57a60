"""One function for each thing that a user asks. The window, the command line and the API all call these.

Each takes a project or a file, and returns a frozen result that `mmpps.report` only has to word.
"""
