"""The visual editor: draw a machine in the browser, and run it."""
