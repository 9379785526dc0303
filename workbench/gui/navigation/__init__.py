"""Getting about the window: its pages, Back and Forward, the command palette, and enlarging a pane."""
