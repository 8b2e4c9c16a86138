"""Writing a set of tasks: starting it, testing its checks, and handing it out. Internal."""
