"""What every page stands on: the frame, the tab's state, background jobs and the sidebar."""
