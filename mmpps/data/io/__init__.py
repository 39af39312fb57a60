"""From bytes to cells: text files and workbooks."""
